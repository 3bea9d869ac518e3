namespace Kiln.Core.Tests;

public class FileTests
{
    [TestCase("abc")]
    [TestCase("")]
    public void A_gap_comes_before_the_file_and_does_not_count_against_its_limit(string text)
    {
        using var folder = new TempFolder();
        folder.Write("in", text);

        var bytes = InputFile.ReadAfterGap(folder["in"], 2, limit: 3);

        Assert.That(System.Text.Encoding.ASCII.GetString(bytes), Is.EqualTo($"\0\0{text}"));
    }

    [Test]
    public void Large_files_that_are_read_at_once_keep_their_own_bytes()
    {
        using var folder = new TempFolder();
        int[] sizes = [1, 300_000, 3_000_001, 900_000, 5_000_000, 4_000_000, 3_000_000];
        var files = sizes.Select(size => Seeded.Bytes(size, size)).ToList();
        files.ForEach(file => File.WriteAllBytes(folder[$"{file.Length}"], file));

        var read = sizes
            .AsParallel()
            .AsOrdered()
            .Select(size => InputFile.ReadLarge(folder[$"{size}"], gap: 3))
            .ToList();
        GC.Collect();

        Assert.That(read.Zip(files, (got, file) => got.Span.SequenceEqual((byte[])[0, 0, 0, .. file])), Is.All.True);
    }

    [TestCase("""{"a": 1, "a": 2}""")]
    [TestCase("""["\ud800"]""")]
    [TestCase("""{"\udc00": 1}""")]
    public void JSON_that_would_fail_on_first_use_fails_at_once(string text) =>
        Assert.That(() => StrictJson.Parse(text), Throws.InstanceOf<System.Text.Json.JsonException>());

    [Test]
    public void A_writer_that_fails_leaves_the_old_file_and_no_other()
    {
        using var folder = new TempFolder();
        folder.Write("out", "old");

        Assert.That(
            () => AtomicFile.Write(folder["out"], 0, (_, _) => throw new InvalidOperationException()),
            Throws.InvalidOperationException
        );

        Assert.That(folder.Files, Is.EqualTo(new[] { "out" }));
        Assert.That(File.ReadAllText(folder["out"]), Is.EqualTo("old"));
    }

    [Test]
    public void A_write_that_fails_leaves_nothing()
    {
        using var folder = new TempFolder();
        folder.Write("taken/file", "x");

        Assert.That(
            () => AtomicFile.WriteText(folder["taken"], "y"),
            Throws.TypeOf<KilnException>().With.Message.StartsWith("Cannot write")
        );

        Assert.That(folder.Files, Is.EqualTo(new[] { "taken/file" }));
    }

    [TestCase(true, 3, 4)]
    [TestCase(true, 1000, 40)]
    [TestCase(false, 3, 1)]
    public void Only_on_Windows_is_a_refused_rename_tried_again(bool isWindows, int refusals, int expectedTries)
    {
        var tries = 0;

        Assert.That(
            () =>
                AtomicFile.Persist(
                    () => _ = ++tries > refusals ? 0 : throw new UnauthorizedAccessException(),
                    isWindows
                ),
            expectedTries > refusals ? Throws.Nothing : Throws.TypeOf<UnauthorizedAccessException>()
        );

        Assert.That(tries, Is.EqualTo(expectedTries));
    }

    [Test]
    public async Task Of_many_writers_that_must_not_overwrite_one_wins()
    {
        using var folder = new TempFolder();
        var writes = Enumerable
            .Range(0, 16)
            .Select(n => Task.Run(() => AtomicFile.WriteText(folder["key"], $"{n}", WriteOptions.KeepExisting)))
            .ToList();

        await Task.WhenAll(writes).ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);

        Assert.That(writes.Count(write => write.Exception?.InnerException is FileExistsException), Is.EqualTo(15));
        Assert.That(
            File.ReadAllText(folder["key"]),
            Is.EqualTo($"{writes.FindIndex(write => write.IsCompletedSuccessfully)}")
        );
        Assert.That(folder.Files, Is.EqualTo(new[] { "key" }));
    }

    [TestCase(true, "out/new")]
    [TestCase(false, "out/old")]
    public void A_staged_folder_replaces_the_old_one_only_on_commit(bool commit, string expected)
    {
        using var folder = new TempFolder();
        folder.Write("out/old", "");

        using (var staged = new StagedFolder(folder["out"]))
        {
            File.WriteAllText(Path.Join(staged.Path, "new"), "");
            if (commit)
            {
                staged.Commit();
            }
        }

        Assert.That(folder.Files, Is.EqualTo(new[] { expected }));
    }

    [TestCase("missing", "does not exist")]
    [TestCase("", "is a folder")]
    [TestCase("large", "larger than 4 bytes")]
    public void Unreadable_input_is_named(string name, string expected)
    {
        using var folder = new TempFolder();
        folder.Write("large", "12345");

        Assert.That(
            () => InputFile.ReadBytes(folder[name], limit: 4),
            Throws.TypeOf<InputException>().With.Message.Contains(expected)
        );
    }
}
