namespace Kiln.Interop.Tests;

public class DoctorTests
{
    [Test]
    public async Task The_doctor_finds_the_running_provider_and_a_firewall()
    {
        using var lan = new PrivateLan();
        Assert.That(
            await ExamineAsync(lan),
            Does.Contain("on lan0").And.Contain("UDP 5540 is free").And.Contain("is not running")
        );

        await lan.ServeAsync(lan.WriteImage());
        Assert.That(
            await ExamineAsync(lan),
            Does.Contain("multicast DNS arrives on").And.Contain("the provider answers as")
        );

        await lan.RunAsync(
            "nft",
            "add table inet wall { chain in { type filter hook input priority 0; udp dport 5353 drop; }; }"
        );
        Assert.That(
            await ExamineAsync(lan),
            Does.Contain("Allow UDP port 5353").And.Contain("does not answer multicast DNS")
        );
    }

    [Test]
    public async Task The_doctor_says_when_there_is_no_IPv6()
    {
        using var lan = new PrivateLan();
        await lan.RunAsync("ip", "-6", "address", "flush", "dev", "lan0");

        Assert.That(await ExamineAsync(lan), Does.Contain("no interface has an IPv6 address"));
    }

    private static async Task<string> ExamineAsync(PrivateLan lan) => (await lan.KilnAsync("doctor")).Text;
}
