using Kiln.Core;

namespace Kiln.Boards.Tests;

public class BoardCatalogTests
{
    private static IEnumerable<string> Names =>
        Directory.GetDirectories(Repository.PathOf("boards")).Select(Path.GetFileName);

    [TestCaseSource(nameof(Names))]
    public void Every_board_is_bundled_with_a_layout_that_fills_its_flash_in_whole_pages(string name)
    {
        var board = BoardCatalog.Bundled.Get(name);
        Assert.That(board.Layout, Is.EqualTo(BoardProfile.Load(Repository.PathOf($"boards/{name}")).Layout));

        foreach (var size in board.FlashSizes.DefaultIfEmpty(board.Flash.Size))
        {
            AssertFilled(board.WithFlashSize(size));
        }
    }

    [Test]
    public void Vendor_data_is_at_the_end_of_whichever_flash_is_fitted()
    {
        var board = BoardCatalog.Bundled.Get("tlsr9518adk80d-mars");

        Assert.That(
            board.FlashSizes.Select(size => board.WithFlashSize(size).Reserved.Single().Address),
            Is.EqualTo(new[] { 0xFE000, 0x1FE000, 0x3FE000 })
        );
        Assert.That(
            board.FlashSizes.Select(size => board.WithFlashSize(size).CanUpdate),
            Is.EqualTo(new[] { false, true, true })
        );
        Assert.That(
            () => BoardCatalog.Bundled.Get("tlsr9528a").WithFlashSize(1 << 20),
            Throws.TypeOf<InputException>().With.Message.Contains("comes with 2m or 4m of flash, not 1m")
        );
    }

    [Test]
    public void I_can_add_a_board_by_adding_a_folder()
    {
        using var folder = new TempFolder();
        folder.Write("boards/a-lamp/Board.yml", "based_on: NRF52840DK\ndescription: Our lamp");

        var catalog = BoardCatalog.Load(new(folder.Path));

        Assert.That(
            (catalog.Get("a-lamp").ChipNames["jlink"], catalog.Get("a-lamp").CanUpdate),
            Is.EqualTo(("nRF52840_xxAA", true))
        );
        Assert.That(catalog.Get("nrf52840dk/nrf52840").Name, Is.EqualTo("nrf52840dk"));
    }

    private static void AssertFilled(BoardProfile board)
    {
        var members = board
            .Layout.Partitions.SelectMany(partition => partition.Span)
            .Append("mcuboot_primary_app")
            .ToHashSet();
        foreach (var memory in board.Memories.Where(memory => memory.PageSize is not null))
        {
            var parts = board
                .Layout.Partitions.Where(part => part.Region == memory.Name && !members.Contains(part.Name))
                .OrderBy(part => part.Address)
                .ToList();
            if (parts.Count > 0)
            {
                Assert.That(
                    parts.Select(part => part.Address).Append(memory.Size),
                    Is.EqualTo(parts.Select(part => part.End).Prepend(0))
                );
                Assert.That(parts.Select(part => part.Address % memory.PageSize), Is.All.Zero);
            }
        }

        Assert.That(board.Reserved, Is.SubsetOf(board.Layout.Partitions));
        if (!board.CanUpdate)
        {
            return;
        }

        var (slot, app) = (board.Layout.Find(PartitionRole.PrimarySlot), board.Layout.Find(PartitionRole.Application));
        Assert.That((app.Address, app.End), Is.EqualTo((slot.Address + board.Boot.HeaderSize, slot.End)));
        Assert.That(board.Layout.Find(PartitionRole.SecondarySlot).Size, Is.EqualTo(slot.Size));
    }

    [TestCase("NRF5340DK")]
    [TestCase("nrf5340dk/nrf5340/cpuapp")]
    [TestCase("nrf5340dk_nrf5340_cpuapp")]
    public void I_can_name_a_board_as_any_zephyr_does(string name) =>
        Assert.That(BoardCatalog.Bundled.Get(name).Name, Is.EqualTo("nrf5340dk"));

    [TestCase("chip:", "chp:", "board.yml:3: unknown key 'chp'. Did you mean 'chip'?")]
    [TestCase("swap-using-move", "swap-move", "'mode' takes swap-using-move or ")]
    [TestCase("1M, page_size: 4K", "1M", "'flash_primary' needs a value for 'page_size'")]
    public void A_mistake_in_a_profile_is_explained(string from, string to, string message)
    {
        using var folder = new TempFolder();
        folder.Write("board.yml", File.ReadAllText(Repository.PathOf("boards/nrf52840dk/board.yml")).Replace(from, to));
        folder.Write("pm_static.yml", "");

        Assert.That(
            () => BoardProfile.Load(folder.Path),
            Throws.TypeOf<InputException>().With.Message.Contains(message)
        );
    }
}
