using NUnit.Framework;

namespace Kiln.Testing;

/// <summary>Outside tools and data that a test run may or may not have.</summary>
public static class Judge
{
    /// <summary>The value of an opt-in variable. Without it the test is skipped, and says what to set.</summary>
    public static string Require(string variable, string meaning)
    {
        var value = Environment.GetEnvironmentVariable(variable);
        if (string.IsNullOrEmpty(value))
        {
            Assert.Ignore($"Set {variable} to {meaning}.");
        }

        return value;
    }

    public static void RequireLinux(string reason)
    {
        if (!OperatingSystem.IsLinux())
        {
            Assert.Ignore($"Needs Linux: {reason}.");
        }
    }
}
