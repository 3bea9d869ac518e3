using NUnit.Framework;

namespace Kiln.Testing;

public static class Damage
{
    /// <summary>Reads damaged copies of a sample. Some must be refused, and none with another kind of error.</summary>
    public static void YieldsOnly<TError>(byte[] sample, Action<byte[]> read)
        where TError : Exception
    {
        read(sample);
        var refused = 0;
        foreach (var bytes in Seeded.Mutations(sample))
        {
            try
            {
                read(bytes);
            }
            catch (TError)
            {
                refused++;
            }
        }

        Assert.That(refused, Is.Positive);
    }
}
