// Takes west's place in the tests. It accepts the arguments that west 1.5 does, and leaves the files that Zephyr 4.3 and
// the nRF Connect SDK 2.5 leave, as far as Kiln reads them. Each call is appended to west-calls.txt in the application.
using Kiln.StandIn.West;

try
{
    switch (args)
    {
        case ["--version"]:
            Console.WriteLine("West version: v1.5.0");
            break;
        case [
            "build",
            "--build-dir",
            var folder,
            "--board",
            var board,
            var mode
            and ("--sysbuild" or "--no-sysbuild"),
            "--cmake-only",
            var source,
            "--",
            .. var definitions,
        ]:
            File.AppendAllLines("west-calls.txt", [string.Join(' ', args[3..])]);
            Configuration.Write(folder, source, board, mode == "--sysbuild", definitions);
            break;
        case ["build", "--build-dir", var folder]:
            File.AppendAllLines("west-calls.txt", ["build"]);
            Images.Link(folder);
            break;
        case ["sign-digest", var key, var digest]:
            Signer.Sign(key, digest);
            break;
        default:
            throw new InvalidOperationException($"west: error: unexpected arguments: {string.Join(' ', args)}");
    }

    return 0;
}
catch (InvalidOperationException error)
{
    Console.Error.WriteLine(error.Message);
    return 1;
}
