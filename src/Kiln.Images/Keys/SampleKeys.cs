namespace Kiln.Images;

/// <summary>
/// The signing keys whose private halves are published in MCUboot's repository, and which SDKs use by default.
/// </summary>
public static class SampleKeys
{
    // The first 128 bits of each public key's SHA-256, and of its SHA-384 or SHA-512 where images can use that.
    private static readonly (string Name, string Sha256, string? Longer)[] Known =
    [
        ("root-rsa-2048.pem", "fc5701dc6135e1323847bdc40f04d2e5", null),
        ("root-rsa-3072.pem", "449793fb65cd7698753d5b3f35fab15f", null),
        ("root-ec-p256.pem", "e30466f6b8470c1f29070b17f1e2d3e9", "73590e9134e142c440ef5aa3260dd6e3"),
        ("root-ec-p384.pem", "6bcd1e16d80e5fe13a5307e6f1de8344", "85b7bd5f5dff9a03a99927adaf6ca6fe"),
        ("root-ed25519.pem", "c1907fa4eac7fae3840a78902b6f0710", "e3e129b49f1218e18e4614acb2523389"),
        ("root-ed25519-2.pem", "6754edab1e29affef4a05935adecbeb1", "e11ed22583de283392266b917bd82e88"),
        ("root-ed25519-unknown.pem", "b1d87d60173352b9a4808979790fc699", "37491781699741ec96e7faaf03c04e70"),
        ("bad-ec-p256.pem", "e6c097daf1458d0f8b8d43fc4b4b9d44", "f528ace8cbb0c15fbac23d5d5fc23104"),
        ("bad-rsa-2048.pem", "e32a93d4ef8c5f4d503642e2cc7c5eec", null),
        ("cypress-test-ec-p256.pem", "bb868a727f0ef75e890a6a52bccd1d93", "0063338264ee73a8cdcf66d9fed3caaf"),
    ];

    /// <summary>The sample key's file name, or null for any other key.</summary>
    /// <param name="keyHash">Such as <see cref="McubootImage.KeyHash"/>.</param>
    public static string? NameOf(ReadOnlySpan<byte> keyHash)
    {
        var start = Convert.ToHexStringLower(keyHash[..Math.Min(16, keyHash.Length)]);
        return Array.Find(Known, key => key.Sha256 == start || key.Longer == start).Name;
    }

    /// <summary>A sentence that warns of a sample key, or null for any other key.</summary>
    public static string? WarningFor(ReadOnlySpan<byte> keyHash) =>
        NameOf(keyHash) is { } name
            ? $"The image is signed with MCUboot's sample key {name}, which is public: anybody can sign firmware that such "
                + "a device accepts. Make your own with 'kiln image keygen'."
            : null;
}
