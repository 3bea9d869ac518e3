namespace Kiln.Cli.Tests.Building;

/// <summary>An application in app/, and on the PATH the stand-in for west, which is built beside the tests.</summary>
public abstract class WestFixture : BuildFixture
{
    protected const string Matter =
        "CONFIG_CHIP=y\nCONFIG_CHIP_DEVICE_VENDOR_ID=65522\nCONFIG_CHIP_DEVICE_PRODUCT_ID=32773\n";
    protected static readonly string[] App = ["app", "--board", "nrf52840dk"];

    [SetUp]
    public void WriteApplication()
    {
        Kiln.Environment["PATH"] =
            AppContext.BaseDirectory + Path.PathSeparator + Environment.GetEnvironmentVariable("PATH");
        Kiln.Environment["ZEPHYR_BASE"] = Folder["zephyr"];
        Folder.Write("zephyr/VERSION", VersionFile(4, 3, 0));
        Folder.Write("app/CMakeLists.txt", "");
        Folder.Write("app/prj.conf", Matter);
        Folder.Write("app/sysbuild.conf", "");
        Folder.Write("app/kiln.yml", "builder: west\n");
        Kiln.Environment["KILN_MATTER"] = null;
    }

    protected string[] WestCalls => File.ReadAllLines(Folder["app/west-calls.txt"]);

    /// <summary>An nRF Connect SDK with Partition Manager. One that is old has child images in place of sysbuild.</summary>
    protected void UseNordicSdk(bool old)
    {
        Folder.Write("nrf/west.yml", "");
        Folder.Write("nrf/cmake/partition_manager.cmake", "");
        Folder.Write("zephyr/VERSION", old ? VersionFile(3, 2, 99) : VersionFile(4, 0, 99));
    }

    protected static string VersionFile(int major, int minor, int patch) =>
        $"VERSION_MAJOR = {major}\nVERSION_MINOR = {minor}\nPATCHLEVEL = {patch}\nVERSION_TWEAK = 0\nEXTRAVERSION =\n";
}
