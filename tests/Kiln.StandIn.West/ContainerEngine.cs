using System.Diagnostics;

namespace Kiln.StandIn.West;

/// <summary>
/// The run command of Docker or Podman, without the isolation. The image has its Zephyr where STAND_IN_IMAGE_ZEPHYR
/// says, under the name that Telink's image gives it. Options and image are appended to engine-calls.txt.
/// </summary>
internal static class ContainerEngine
{
    public static int Run(string[] arguments)
    {
        var words = new Queue<string>(arguments);
        var start = new ProcessStartInfo();
        start.Environment.Remove("ZEPHYR_BASE");
        start.Environment["TELINK_ZEPHYR_BASE"] = Environment.GetEnvironmentVariable("STAND_IN_IMAGE_ZEPHYR");
        while (words.Dequeue() is ['-', ..] option)
        {
            switch (option)
            {
                case "--env" when words.Dequeue().Split('=', 2) is [var name, var value]:
                    start.Environment[name] = value;
                    break;
                case "--workdir":
                    start.WorkingDirectory = words.Dequeue();
                    break;
                case "--user" or "--volume":
                    words.Dequeue();
                    break;
                case not ("--rm" or "--init" or "--interactive" or "--tty" or "--userns=keep-id"):
                    throw new InvalidOperationException($"unknown flag: {option}");
            }
        }

        File.AppendAllLines("engine-calls.txt", [string.Join(' ', arguments[..^words.Count])]);
        start.FileName = words.Dequeue();
        words.ToList().ForEach(start.ArgumentList.Add);
        using var process = Process.Start(start);
        process.WaitForExit();
        return process.ExitCode;
    }
}
