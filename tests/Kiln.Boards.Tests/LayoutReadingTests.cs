using System.Text;
using Kiln.Core;

namespace Kiln.Boards.Tests;

public class LayoutReadingTests
{
    private const string Devicetree = """
        /dts-v1/;
        / {
            chosen { zephyr,flash = &flash0; /* in a.dts:1 { */ };
            soc {
                flash0: flash@0 {
                    mac = [ 01 02 ];
                    partitions {
                        compatible = "vendor,x", "fixed-partitions"; // }
                        #address-cells = < 0x1 >;
                        boot_partition: partition@0 { label = "a \" ; }"; reg = < 0x0 0xc000 >; };
                        code: slot0_partition: partition@c000 {
                            compatible = "fixed-subpartitions";
                            reg = <0xc000 262144>;
                            inner: partition@1000 { reg = < 0x1000 0x2000 >; };
                        };
                    };
                    storage_partition: partition@f8000 { compatible = "zephyr,mapped-partition"; reg = < 0xf8000 0x8000 >; };
                };
                mx25r64: mx25r6435f@0 {
                    partitions { compatible = "fixed-partitions"; slot1_partition: partition@0 { reg = < 0 0x40000 >; }; };
                };
            };
        };
        """;

    [Test]
    public void I_can_read_the_partitions_of_a_devicetree() =>
        Assert.That(
            DevicetreeReader.Read(Devicetree, "zephyr.dts").Partitions,
            Is.EqualTo(
                new Partition[]
                {
                    new("boot_partition", "flash_primary", 0, 0xC000),
                    new("slot0_partition", "flash_primary", 0xC000, 0x40000),
                    new("inner", "flash_primary", 0xD000, 0x2000),
                    new("storage_partition", "flash_primary", 0xF8000, 0x8000),
                    new("slot1_partition", "external_flash", 0, 0x40000),
                }
            )
        );

    [TestCase("")]
    [TestCase("/dts-v1/;\n/* cut short */\n")]
    public void An_overlay_may_be_empty_but_not_a_whole_devicetree(string text)
    {
        Assert.That(DevicetreeReader.Read(text, "app.overlay").Partitions, Is.Empty);
        Assert.That(
            () => DevicetreeReader.Read(text, "zephyr.dts"),
            Throws.TypeOf<InputException>().With.Message.StartsWith("zephyr.dts has no devicetree node")
        );
    }

    [TestCase("< 0x0 0xc000 >", "< 0x0 BOOT_SIZE >", "zephyr.dts:10: the partition 'partition@0' needs 'reg")]
    [TestCase("/ {", "flash0 {", "zephyr.dts:2: this is not a devicetree node")]
    [TestCase("soc {", "#ifdef BIG\nsoc {", "zephyr.dts:4: Kiln cannot tell which side")]
    [TestCase("soc {", "soc { extra {", "zephyr.dts:2: the node '/' is never closed")]
    public void A_devicetree_that_kiln_cannot_read_is_refused_with_its_line(string from, string to, string message) =>
        Assert.That(
            () => DevicetreeReader.Read(Devicetree.Replace(from, to), "zephyr.dts"),
            Throws.TypeOf<InputException>().With.Message.Contains(message)
        );

    [Test]
    public void I_can_read_an_overlay_with_includes_and_sums()
    {
        const string Text = """
            #include <mem.h>
            /delete-node/ &scratch_partition;
            &flash0 {
                reg = <0x20000000 DT_SIZE_M(2)>;
                /delete-node/ partitions;
                partitions {
                    #address-cells = <1>;
                    boot_partition: partition@0 { reg = <0x00000000 DT_SIZE_K(48)>; };
                    slot0_partition: partition@c000 { reg = <0xc000 0x1000>; };
                };
            };
            &slot0_partition { reg = <(DT_SIZE_K(64)-0x4000) (2 * (3 + 1) * 010000)>; };
            &boot_partition { read-only; };
            &mx25r64 { partitions { slot1_partition: partition@0 { reg = <0 0x8000>; }; }; };
            """;

        var layout = DevicetreeReader.Read(Text, "app.overlay");

        Assert.That((layout.IsPartial, layout.FlashSize), Is.EqualTo((true, 2 << 20)));
        Assert.That(
            layout.Partitions,
            Is.EqualTo(
                new Partition[]
                {
                    new("boot_partition", "flash_primary", 0, 0xC000),
                    new("slot0_partition", "flash_primary", 0xC000, 0x8000),
                    new("slot1_partition", "external_flash", 0, 0x8000),
                }
            )
        );
        Damage.YieldsOnly<InputException>(Encoding.UTF8.GetBytes(Text), bytes =>
            LayoutCheck.Run(DevicetreeReader.Read(TextInput.Decode(bytes, "a"), "a"), null, null)
        );
    }

    [Test]
    public void A_damaged_devicetree_gives_only_input_errors() =>
        Damage.YieldsOnly<InputException>(Encoding.UTF8.GetBytes(Devicetree), bytes =>
            DevicetreeReader.Read(TextInput.Decode(bytes, "a.dts"), "a.dts")
        );

    [Test]
    public void I_can_read_a_partition_manager_file_with_anchors_and_keys_that_kiln_does_not_use()
    {
        const string Text = """
            #include <autoconf.h>
            mcuboot_primary:
              orig_span: &id001 [mcuboot_pad, app]
              span: *id001
              address: 0x7000
              size: 4096
            empty: {address: 0, size: 0x0, region: external_flash, device: MX25R64}
            """;

        Assert.That(
            PartitionManagerReader.Read(YamlFile.Parse(Text, "pm_static.yml")).Partitions,
            Is.EqualTo(
                new Partition[]
                {
                    new("mcuboot_primary", "flash_primary", 0x7000, 0x1000) { Span = ["mcuboot_pad", "app"] },
                    new("empty", "external_flash", 0, 0),
                }
            )
        );
    }

    [TestCase("nrf52840dk")]
    [TestCase("nrf5340dk")]
    public void The_default_layout_is_that_of_the_matter_sdk(string board)
    {
        var corpus = Judge.Require("KILN_TEST_CORPUS", "the folder of real layouts and builds");

        var theirs = FlashLayout.ReadPartitionManager(Path.Join(corpus, "layouts", $"chip_lighting_{board}_dfu.yml"));

        Assert.That(BoardCatalog.Bundled.Get(board).Layout.Partitions, Is.EquivalentTo(theirs.Partitions));
    }
}
