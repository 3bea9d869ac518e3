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
            Configuration.CopyOtherOutput(folder, source);
            break;
        case ["build", "--build-dir", var folder]:
            File.AppendAllLines("west-calls.txt", ["build"]);
            Images.Link(folder);
            break;
        case ["build", "--build-dir", var folder, "--target", "menuconfig"]:
            File.AppendAllLines(Path.Join(folder, "app", "zephyr", ".config"), ["CONFIG_FROM_MENU=y"]);
            Console.WriteLine("the menu");
            break;
        case ["build", "--build-dir", var folder, "--", .. var definitions]:
            File.AppendAllLines("west-calls.txt", [$"reconfigure {Path.GetFileName(folder)}"]);
            File.AppendAllLines(Path.Join(folder, "zephyr", ".config"), definitions.Select(word => word[2..]));
            Images.Link(folder);
            break;
        case ["update"]:
            File.AppendAllLines(Path.Join("..", "west-calls.txt"), ["update"]);
            break;
        case ["run", .. var words]:
            return ContainerEngine.Run(words);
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
