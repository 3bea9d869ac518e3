namespace Kiln.Flashing.Tests;

internal static class Fails
{
    /// <summary>Asserts that the work ends with that kind of error, and that its message has all those parts.</summary>
    public static async Task With<T>(Task work, params string[] parts)
        where T : Exception
    {
        await work.ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
        var error = work.Exception?.InnerException;
        Assert.That(error, Is.InstanceOf<T>());
        foreach (var part in parts)
        {
            Assert.That(error.Message, Does.Contain(part));
        }
    }
}
