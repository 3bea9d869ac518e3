using System.ComponentModel;
using System.Security.Cryptography;
using Kiln.Core;
using Kiln.Images;

namespace Kiln.Releases;

/// <summary>Finds the public keys in a bootloader's binary, where MCUboot keeps them as DER.</summary>
[EditorBrowsable(EditorBrowsableState.Never)]
public static class BootloaderKeys
{
    // How each starts, and its length: P-256, P-384, Ed25519, RSA-2048 and RSA-3072.
    private static readonly (string Start, int Length, string Label)[] Forms =
    [
        ("3059301306072A8648CE3D020106082A8648CE3D03010703420004", 91, "PUBLIC KEY"),
        ("3076301006072A8648CE3D020106052B8104002203620004", 120, "PUBLIC KEY"),
        ("302A300506032B6570032100", 44, "PUBLIC KEY"),
        ("3082010A0282010100", 270, "RSA PUBLIC KEY"),
        ("3082018A0282018100", 398, "RSA PUBLIC KEY"),
    ];

    /// <summary>Empty for a bootloader that takes its key from the chip, or checks no signature.</summary>
    public static IReadOnlyList<PublicImageKey> In(MemoryImage bootloader)
    {
        List<PublicImageKey> keys = [];
        foreach (
            var (segment, form) in bootloader.Segments.SelectMany(segment => Forms.Select(form => (segment, form)))
        )
        {
            var rest = segment.Data.Span;
            while (
                rest.IndexOf(Convert.FromHexString(form.Start)) is var at and >= 0 && at + form.Length <= rest.Length
            )
            {
                try
                {
                    keys.Add(
                        PublicImageKey.FromPem(
                            PemEncoding.WriteString(form.Label, rest.Slice(at, form.Length)),
                            bootloader.Name
                        )
                    );
                }
                catch (InputException)
                {
                    // Code that reads keys has such a start too, with something else after it.
                }

                rest = rest[(at + 1)..];
            }
        }

        return keys;
    }
}
