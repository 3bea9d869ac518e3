namespace Kiln.StandIns;

public static class Eventually
{
    /// <summary>
    /// Waits for something that another thread or process does. The limit only ends a test that has failed.
    /// </summary>
    public static async Task True(Func<bool> holds)
    {
        using var limit = new CancellationTokenSource(TimeSpan.FromMinutes(1));
        while (!holds())
        {
            await Task.Delay(10, limit.Token);
        }
    }
}
