using SharpCompress.Compressors.Filters;

namespace Kiln.Images.Tests;

/// <summary>The decoder is SharpCompress, which shares no code with Kiln's encoder.</summary>
public class CompressionTests
{
    [Test]
    public void Any_data_expands_to_itself() => Make.ForSeeds(120, random =>
        {
            var length = random.Pick(1, 2, 3, 4, 273, 274, 4097, random.Next(1, 12_000));
            var period = Seeded.Bytes(random.Pick(1, 2, 5, 4095, 4096, 4097), random.Next());
            var data = random.Pick(
                ImageSamples.Firmware(length, random.Next()),
                [.. Seeded.Bytes(length, random.Next()).Select(value => (byte)(value & 3))],
                [.. Enumerable.Range(0, length).Select(index => period[index % period.Length])]
            );
            var settings = new LzmaSettings(random.Next(3), random.Next(3), random.Next(5), 4096);

            Assert.That(Lzma.Expand(Lzma.Compress(data, settings), settings, length), Is.EqualTo(data));
            Assert.That(Lzma.Expand2(Lzma.Compress2(data, settings), length), Is.EqualTo(data));
        });

    [Test]
    public void LZMA2_is_split_at_both_of_its_chunk_limits()
    {
        byte[] data = [.. Seeded.Bytes(70_000), .. new byte[2_200_000], .. Seeded.Bytes(100)];

        var packed = Lzma.Compress2(data, new(3, 1, 2, 128 << 10));

        Assert.That(packed, Has.Length.LessThan(73_000));
        Assert.That(Lzma.Expand2(packed, data.Length).AsSpan().SequenceEqual(data));
        Assert.That(Lzma.Expand2(packed, data.Length - 1), Is.Null, "the limit holds");
    }

    [Test]
    public void The_Thumb_filter_is_the_one_that_XZ_undoes()
    {
        var code = ImageSamples.Firmware(5001);
        byte[] filtered = [.. code];

        ThumbFilter.Apply(filtered);

        Assert.That(filtered, Is.Not.EqualTo(code));
        BranchExecFilter.ARMTConverter(filtered, 0);
        Assert.That(filtered, Is.EqualTo(code));
    }

    [Test]
    public void A_compressed_image_expands_to_the_one_that_would_have_been_signed()
    {
        var firmware = Make.Firmware(20_000);
        var options = Make.Options with { SecurityCounter = 7 };

        var image = Make.Signed(
            options with
            {
                Compression = ImageCompression.Lzma2ArmThumb,
            },
            firmware: firmware
        ).Image;

        Assert.That(image.Body.Length, Is.LessThan(8000));
        Assert.That(image.Expand().Bytes.ToArray(), Is.EqualTo(Make.Signed(options, firmware: firmware).ToBinary()));
    }

    [Test]
    public void Firmware_that_does_not_shrink_stays_as_it_is()
    {
        var noise = MemoryImage.FromBytes(0, Seeded.Bytes(2000));

        Assert.That(
            Make.Signed(Make.Options with { Compression = ImageCompression.Lzma2 }, firmware: noise).ToBinary(),
            Is.EqualTo(Make.Signed(firmware: noise).ToBinary())
        );
    }
}
