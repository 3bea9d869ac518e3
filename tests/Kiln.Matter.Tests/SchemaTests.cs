using Kiln.Matter.Schema;

namespace Kiln.Matter.Tests;

internal class SchemaTests
{
    [TestCase("basic-information", "node_label", "123", "0c03313233", "\"123\"")]
    [TestCase("ONOFF", "StartUpOnOff", "null", "14", null)]
    [TestCase("0x31", "LastConnectErrorValue", "5", "0005", "5")]
    [TestCase(
        "Binding",
        "0",
        "[{\"Node\":\"0xFFFFFFFF00000001\",\"endpoint\":1}]",
        "1615270101000000ffffffff2403011818",
        "[{\"node\":\"0xFFFFFFFF00000001\",\"endpoint\":1}]"
    )]
    [TestCase(
        "0xFC00",
        "7",
        "{\"1\":\"hex:00ff\",\"0\":[-1,\"signed:2\",true]}",
        "15360000ff0002091830010200ff18",
        "{\"0\":[-1,2,true],\"1\":\"hex:00ff\"}"
    )]
    public void Values_go_by_name_or_number_and_come_back(
        string cluster,
        string attribute,
        string typed,
        string tlv,
        string json
    )
    {
        var schema = ClusterSchema.Parse(cluster).Attribute(attribute);

        var encoded = schema.Parse(typed);

        Assert.That(
            (Convert.ToHexStringLower(encoded.Encoded.Span), schema.ToJson(encoded)?.ToJsonString()),
            Is.EqualTo((tlv, json))
        );
    }

    [Test]
    public void A_command_needs_only_the_fields_that_matter() =>
        Assert.That(
            Convert.ToHexStringLower(
                TlvWriter.Encode(
                    ClusterSchema.Parse("LevelControl").Command("move-to-level").ParseFields(["level=0x80"])
                )
            ),
            Is.EqualTo("1524008024010024020024030018")
        );

    [TestCase("OnOf", "On", "", "Did you mean 'OnOff'?")]
    [TestCase("OnOff", "Togle", "", "Did you mean 'Toggle'?")]
    [TestCase("LevelControl", "MoveToLevel", "levl=1", "Did you mean 'level'?")]
    [TestCase("LevelControl", "MoveToLevel", "level=high", "level takes a whole number")]
    [TestCase("LevelControl", "MoveToLevel", "{level", "not JSON")]
    [TestCase("DoorLock", "UnlockDoor", "pinCode=hex:1", "pairs of hexadecimal digits")]
    public void A_mistake_is_named(string cluster, string command, string field, string expected) =>
        Assert.That(
            () => ClusterSchema.Parse(cluster).Command(command).ParseFields([field]),
            Throws.TypeOf<InputException>().With.Message.Contains(expected)
        );
}
