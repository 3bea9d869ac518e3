using System.Runtime.InteropServices;

namespace Kiln.Cli.Shell;

/// <summary>
/// Runs a few milliseconds of work beside the caller. <see cref="Thread.Start()"/> would wait until the thread runs, and
/// Linux often queues a new thread on the core that is already busy.
/// </summary>
internal static unsafe class SpareCore
{
    // In 64-bit words: glibc's cpu_set_t, and twice its largest pthread_attr_t.
    private const int MaskWords = 16;
    private const int AttributeWords = 16;
    private const int Detached = 1;

    /// <summary>False, with the work not run, without Linux, glibc and a second core.</summary>
    /// <param name="work">It must not throw. The process does not wait for it.</param>
    public static bool TryRun(Action work)
    {
        try
        {
            var cores = stackalloc ulong[MaskWords];
            return OperatingSystem.IsLinux() && FindOtherCores(cores) && Start(work, cores);
        }
        catch (EntryPointNotFoundException)
        {
            return false;
        }
    }

    private static bool FindOtherCores(ulong* cores)
    {
        var current = sched_getcpu();
        if (current is < 0 or >= MaskWords * 64 || sched_getaffinity(0, MaskWords * sizeof(ulong), cores) != 0)
        {
            return false;
        }

        cores[current / 64] &= ~(1UL << (current % 64));
        return new ReadOnlySpan<ulong>(cores, MaskWords).ContainsAnyExcept(0UL);
    }

    private static bool Start(Action work, ulong* cores)
    {
        var attributes = stackalloc ulong[AttributeWords];
        if (pthread_attr_init(attributes) != 0)
        {
            return false;
        }

        var handle = new GCHandle<Action>(work);
        var started = false;
        try
        {
            nint thread;
            started =
                pthread_attr_setdetachstate(attributes, Detached) == 0
                && pthread_attr_setaffinity_np(attributes, MaskWords * sizeof(ulong), cores) == 0
                && pthread_create(&thread, attributes, &Run, GCHandle<Action>.ToIntPtr(handle)) == 0;
            return started;
        }
        finally
        {
            _ = pthread_attr_destroy(attributes);
            if (!started)
            {
                handle.Dispose();
            }
        }
    }

    [UnmanagedCallersOnly]
    private static nint Run(nint work)
    {
        using var handle = GCHandle<Action>.FromIntPtr(work);
        handle.Target();
        return 0;
    }

    [DllImport("libc")]
    private static extern int sched_getcpu();

    [DllImport("libc")]
    private static extern int sched_getaffinity(int thread, nuint size, ulong* cores);

    [DllImport("libc")]
    private static extern int pthread_attr_init(ulong* attributes);

    [DllImport("libc")]
    private static extern int pthread_attr_setdetachstate(ulong* attributes, int state);

    [DllImport("libc")]
    private static extern int pthread_attr_setaffinity_np(ulong* attributes, nuint size, ulong* cores);

    [DllImport("libc")]
    private static extern int pthread_attr_destroy(ulong* attributes);

    [DllImport("libc")]
    private static extern int pthread_create(
        nint* thread,
        ulong* attributes,
        delegate* unmanaged<nint, nint> run,
        nint argument
    );
}
