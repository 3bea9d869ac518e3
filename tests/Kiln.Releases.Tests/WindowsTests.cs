namespace Kiln.Releases.Tests;

/// <summary>What Windows needs, as far as any system can check it.</summary>
public class WindowsTests
{
    [TestCase(@"C:\ncs\app", "/mnt/c/ncs/app")]
    [TestCase(
        @"-DEXTRA_CONF_FILE=c:\NCS\a.conf;C:/ncs/b.conf",
        "-DEXTRA_CONF_FILE=/mnt/c/ncs/a.conf;/mnt/c/ncs/b.conf"
    )]
    [TestCase("-DCONFIG_KEY_FILE=\"D:/keys/a.pem\"", "-DCONFIG_KEY_FILE=\"/mnt/d/keys/a.pem\"")]
    [TestCase("-DCONFIG_NAME=\"7\\\" lamp\"", "-DCONFIG_NAME=\"7\\\" lamp\"")]
    public void A_container_gets_its_own_paths_and_all_else_as_it_is(string argument, string inside) =>
        Assert.That(
            new ContainerPaths(IsWindows: true).Translate(argument, [@"C:\ncs", @"D:\keys\a.pem"]),
            Is.EqualTo(inside)
        );

    [TestCase("aux", false)]
    [TestCase("COM3.hex", false)]
    [TestCase("console", true)]
    public void A_release_is_not_named_after_a_device(string name, bool isPlain) =>
        Assert.That(FileNames.IsPlain(name), Is.EqualTo(isPlain));
}
