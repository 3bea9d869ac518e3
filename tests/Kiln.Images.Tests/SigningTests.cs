using Kiln.Core;

namespace Kiln.Images.Tests;

public class SigningTests
{
    [TestCaseSource(typeof(Make), nameof(Make.SigningTypes))]
    public void An_image_verifies_with_its_key_only(KeyType type)
    {
        var bytes = Make.Signed(signer: Make.Key(type)).ToBinary();
        var (key, other) = (Make.Key(type).PublicKey, PrivateImageKey.Generate().PublicKey);
        static Action Verify(byte[] image, PublicImageKey key) => () => McubootImage.Parse(image, "a.bin").Verify(key);

        Assert.That(Verify(bytes, key), Throws.Nothing);
        Assert.That(Verify(bytes, other), Make.Fails<SignatureException>($"not with the {other}"));
        Assert.That(
            Verify(Make.Flipped(bytes, ^1), key),
            Make.Fails<SignatureException>("signature of a.bin is not valid")
        );
        Assert.That(Verify(Make.Flipped(bytes, 1000), null), Make.Fails<DamagedDataException>("a.bin is damaged"));
    }

    [Test]
    public async Task An_image_with_only_a_hash_does_not_pass_for_a_signed_one()
    {
        var image = (await McubootSigner.SignAsync(Make.Firmware(), Make.Options, null)).Image;

        Assert.That(() => image.Verify(), Throws.Nothing);
        Assert.That(() => image.Verify(Make.Key().PublicKey), Make.Fails<SignatureException>("no signature"));
    }

    [Test]
    public void Any_options_give_an_image_that_reads_back() => Make.ForSeeds(150, random =>
        {
            var encrypted = random.Next(2) == 0;
            var device = Make.Key(random.Pick(KeyType.X25519, KeyType.EcdsaP256, KeyType.Rsa2048));
            var options = Make.Options with
            {
                Version = new((byte)random.Next(), (byte)random.Next(), (ushort)random.Next(), (uint)random.Next()),
                HeaderSize = random.Pick(32, 36, 0x200),
                Padding = random.Pick(Enum.GetValues<SlotPadding>()),
                Alignment = 1 << random.Next(6),
                BigEndian = random.Pick(false, true),
                SecurityCounter = random.Pick<uint?>(null, (uint)random.Next()),
                CustomTlvs = [new((McubootTlvType)0xA1, Seeded.Bytes(random.Next(40)))],
                Pure = random.Pick(false, true),
                EmbedPublicKey = random.Pick(false, true),
                Compression = random.Pick(Enum.GetValues<ImageCompression>()),
                Encryption = !encrypted
                    ? null
                    : new(device.PublicKey)
                    {
                        Aes256 = random.Pick(false, true),
                        Clear = random.Next(4) == 0,
                        HmacSha512 = device.Type == KeyType.X25519 && random.Pick(false, true),
                    },
            };
            var firmware = Make.Firmware(random.Next(1, 6000));

            var image = McubootImage.Parse(Make.Signed(options, firmware: firmware).ToBinary(), "a.bin");

            image.VerifyAll(Make.Key().PublicKey, device);
            var plain = image.Decrypt(device).Expand();
            Assert.That(plain.Body.Span.StartsWith(firmware.ToBinary()));
            Assert.That(image.HashMatches, Is.EqualTo(options.Encryption is not { Clear: false }));
            Assert.That((plain.Version, plain.SecurityCounter), Is.EqualTo((options.Version, options.SecurityCounter)));
            Assert.That(
                plain.Find((McubootTlvType)0xA1).Value.ToArray(),
                Is.EqualTo(options.CustomTlvs[0].Value.ToArray())
            );
            Assert.That(
                image.Trailer?.IsConfirmed,
                Is.EqualTo(options.Padding == SlotPadding.None ? null : options.Padding == SlotPadding.Confirmed)
            );
        });

    [Test]
    public void An_encrypted_image_opens_with_the_devices_key_only()
    {
        var image = Make.Signed(Make.Options with { Encryption = new(Make.Key(KeyType.X25519).PublicKey) }).Image;

        Assert.That(() => image.Verify(), Make.Fails<DamagedDataException>("is encrypted"));
        Assert.That(
            () => image.Decrypt(PrivateImageKey.Generate(KeyType.X25519)),
            Make.Fails<KilnException>("is not encrypted for")
        );
        Assert.That(
            () =>
                McubootImage
                    .Parse(Make.Flipped(image.Bytes.ToArray(), 1000), "a.bin")
                    .VerifyAll(null, Make.Key(KeyType.X25519)),
            Make.Fails<DamagedDataException>("a.bin is damaged")
        );
    }

    [Test]
    public void An_image_fits_to_the_last_byte_before_the_trailer()
    {
        // Header, firmware and TLVs; then three status bytes for each of 128 sectors, and 48 bytes of fields.
        const int Needed = 0x200 + 3000 + 144 + (3 * 128) + 48;

        Assert.That(
            Make.Signed(Make.Options with { SlotSize = Needed, Padding = SlotPadding.Pad }).ToBinary(),
            Has.Length.EqualTo(Needed)
        );
        Assert.That(
            () => Make.Signed(Make.Options with { SlotSize = Needed - 2 }),
            Make.Fails<ImageTooLargeException>(
                "app.bin is 3,656 bytes with its header and TLVs, but a slot of 4,086 (0xFF6) fits 3,654"
            )
        );
    }

    [Test]
    public void An_added_header_goes_before_the_firmwares_address()
    {
        var signed = Make.Signed(
            Make.Options with
            {
                Padding = SlotPadding.Pad,
            },
            firmware: Make.Firmware(address: 0x8200)
        );

        Assert.That(
            signed.ToMemory().Segments.Select(segment => segment.Address),
            Is.EqualTo([0x8000u, 0x48000u - 16])
        );
        Assert.That(
            () => Make.Signed(firmware: Make.Firmware(address: 0x100)).ToMemory(),
            Make.Fails<InputException>("address space")
        );
    }

    [Test]
    public void Options_that_cannot_give_a_working_image_are_refused()
    {
        static void Refused(McubootOptions options, string message, KeyType key = KeyType.EcdsaP256) =>
            Assert.That(() => Make.Signed(options, Make.Key(key)), Make.Fails<InputException>(message));

        Refused(Make.Options with { AddHeader = false }, "does not start with 512 zeros");
        Refused(Make.Options with { HeaderSize = 31 }, "header size is 31");
        Refused(Make.Options with { Alignment = 3 }, "alignment is 3");
        Refused(Make.Options with { LoadAddress = 1, RomFixedAddress = 2 }, "not both");
        Refused(Make.Options with { Pure = true }, "needs an ed25519 key");
        Refused(Make.Options with { Hash = ImageHash.Sha512 }, "SHA-256 only");
        Refused(Make.Options with { Hash = ImageHash.Sha256 }, "goes with SHA-384", KeyType.EcdsaP384);
        Refused(
            Make.Options with
            {
                CustomTlvs = [new(McubootTlvType.Sha256, new byte[1])],
            },
            "must have 0xA0 to 0xFFFE"
        );
        Refused(Make.Options with { CustomTlvs = [new((McubootTlvType)0xA0, new byte[65528])] }, "65,535 fit");
        Refused(Make.Options with { ClassId = "lamp" }, "needs a vendor id");
        Refused(Make.Options with { Encryption = new(Make.Key(KeyType.X25519).PublicKey) }, "keys of one kind");
        Refused(Make.Options with { Encryption = new(Make.Key().PublicKey) }, "not with ed25519");
        Refused(Make.Options, "cannot sign", KeyType.X25519);
    }

    [TestCase("1", "1.0.0+0", 0x01000000u)]
    [TestCase("1.2.3+4", "1.2.3+4", 0x01020304u)]
    [TestCase(" 2.5.99 ", "2.5.99+0", 0x02056300u)]
    public void One_version_serves_MCUboot_and_Matter(string text, string spelled, uint matter)
    {
        var version = McubootVersion.Parse(text);

        Assert.That((version.ToString(), version.ToMatterVersion()), Is.EqualTo((spelled, matter)));
        Assert.That(version, Is.GreaterThan(McubootVersion.Parse("0.255.65535+9")));
    }

    [Test]
    public void A_version_that_does_not_fit_is_refused(
        [Values("", "256", "1.2.65536", "1.2+3", "1.2.3.4", "1..2", "-1", "1.0.0-rc1")] string text
    )
    {
        Assert.That(() => McubootVersion.Parse(text), Make.Fails<InputException>("is not a version"));
        Assert.That(
            () => McubootVersion.Parse("1.2.256").ToMatterVersion(),
            Make.Fails<InputException>("does not fit Matter")
        );
    }
}
