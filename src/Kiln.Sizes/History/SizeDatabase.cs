using Kiln.Core;
using Microsoft.Data.Sqlite;
using Microsoft.Extensions.Logging;

namespace Kiln.Sizes;

/// <summary>How many records of a load were new, and how many were there already.</summary>
public readonly record struct LoadCount(int Added, int Known)
{
    public static LoadCount operator +(LoadCount left, LoadCount right) =>
        new(left.Added + right.Added, left.Known + right.Known);
}

/// <summary>A SQLite file of sizes. It has the tables of the Matter SDK's scripts and nothing else, so both can use it.</summary>
public sealed class SizeDatabase : IDisposable
{
    private const string Schema = """
        CREATE TABLE thing (
            id INTEGER PRIMARY KEY, platform TEXT NOT NULL, config TEXT NOT NULL, target TEXT NOT NULL,
            UNIQUE (platform, config, target));
        CREATE TABLE build (
            id INTEGER PRIMARY KEY, thing_id INTEGER REFERENCES thing (id), hash TEXT NOT NULL, parent TEXT NOT NULL,
            pr INTEGER DEFAULT 0, time INTEGER NOT NULL, artifact INTEGER DEFAULT 0, commented INTEGER DEFAULT 0,
            ref TEXT, event TEXT, UNIQUE (thing_id, hash, parent, pr, time, artifact));
        CREATE TABLE size (
            build_id INTEGER REFERENCES build (id), kind TEXT NOT NULL, name TEXT NOT NULL, size INTEGER NOT NULL,
            PRIMARY KEY (build_id, name));
        """;

    private const int SqlError = 1;
    private const int Corrupt = 11;
    private const int NotADatabase = 26;

    private readonly SqliteConnection _connection;
    private readonly Dictionary<string, SqliteCommand> _commands = [];

    private SizeDatabase(string? path, SqliteOpenMode mode)
    {
        Name = path ?? "the database";
        var source = path is null ? ":memory:" : Path.GetFullPath(path);
        _connection = new(
            new SqliteConnectionStringBuilder
            {
                DataSource = source,
                Mode = mode,
                Pooling = false,
            }.ToString()
        );
    }

    public string Name { get; }

    /// <summary>Opens a database, or makes it. Without a path it is in memory.</summary>
    public static SizeDatabase Create(string? path)
    {
        if (path is not null)
        {
            Directory.CreateDirectory(Path.GetDirectoryName(Path.GetFullPath(Checked(path)))!);
        }

        return new SizeDatabase(path, SqliteOpenMode.ReadWriteCreate).Start(create: true);
    }

    /// <summary>Opens a database that exists. The file is opened for writing if it can be, to undo an interrupted load.</summary>
    public static SizeDatabase Open(string path) =>
        File.Exists(Checked(path))
            ? new SizeDatabase(path, SqliteOpenMode.ReadWrite).Start(create: false)
            : throw new InputException($"{path} does not exist. Make it with 'kiln size load'.");

    /// <summary>Adds all of the records or none. A build that is there already stays as it is.</summary>
    /// <param name="artifact">The id of the GitHub artifact that they came from.</param>
    public LoadCount Add(IEnumerable<SizeRecord> records, long artifact = 0, ILogger? logger = null) =>
        Transaction(() =>
            records.Aggregate(default(LoadCount), (count, record) => count + Add(record, artifact, logger))
        );

    public void Dispose()
    {
        _commands.Values.ToList().ForEach(command => command.Dispose());
        _connection.Dispose();
    }

    /// <summary>The values stand for ?1, ?2 and so on.</summary>
    internal List<object?[]> Query(string sql, params object?[] values) =>
        Guarded(() =>
        {
            if (!_commands.TryGetValue(sql, out var command))
            {
                _commands[sql] = command = _connection.CreateCommand();
                command.CommandText = sql;
            }

            command.Parameters.Clear();
            command.Parameters.AddRange(
                values.Select((value, index) => new SqliteParameter($"?{index + 1}", value ?? DBNull.Value))
            );
            using var reader = command.ExecuteReader();
            List<object?[]> rows = [];
            while (reader.Read())
            {
                var row = new object?[reader.FieldCount];
                for (var column = 0; column < row.Length; column++)
                {
                    row[column] = reader.GetValue(column) is not DBNull and var value ? value : null;
                }

                rows.Add(row);
            }

            return rows;
        });

    /// <summary>Runs a statement that has a user's SQL in it, and so must not be able to write.</summary>
    internal List<object?[]> QueryReadOnly(string sql, params object?[] values)
    {
        Query("PRAGMA query_only = ON");
        try
        {
            return Query(sql, values);
        }
        catch (InvalidOperationException error)
        {
            throw new InputException("The query names a parameter, such as :name. Put the value in its place.", error);
        }
        finally
        {
            Query("PRAGMA query_only = OFF");
        }
    }

    internal T Transaction<T>(Func<T> work)
    {
        Query("BEGIN IMMEDIATE");
        try
        {
            var result = work();
            Query("COMMIT");
            return result;
        }
        catch when (SQLitePCL.raw.sqlite3_get_autocommit(_connection.Handle) == 0)
        {
            Query("ROLLBACK");
            throw;
        }
    }

    private static string Checked(string path) =>
        path.Length == 0 ? throw new InputException("The database's name is empty.")
        : Directory.Exists(path) ? throw new InputException($"{path} is a folder, but the database is a file.")
        : path;

    private SizeDatabase Start(bool create)
    {
        try
        {
            Guarded(() =>
            {
                _connection.Open();
                return Query("PRAGMA temp_store = MEMORY; PRAGMA cache_size = -131072; PRAGMA mmap_size = 1073741824");
            });
            bool IsEmpty() => Query("SELECT 1 FROM sqlite_master LIMIT 1") is [];
            // Another process may be making the tables too.
            _ = create && IsEmpty() ? Transaction(() => IsEmpty() ? Query(Schema) : []) : null;
            RequireSchema();
            return this;
        }
        catch
        {
            Dispose();
            throw;
        }
    }

    private void RequireSchema()
    {
        string[] tables =
        [
            "thing id platform config target",
            "build id thing_id hash parent pr time artifact commented ref event",
            "size build_id kind name size",
        ];
        foreach (var names in tables.Select(table => table.Split(' ')))
        {
            var columns = Query("SELECT name FROM pragma_table_info(?1)", names[0]).Select(row => row[0] as string);
            if (names[1..].Except(columns).FirstOrDefault() is { } missing)
            {
                throw new InputException(
                    $"{Name} is not a size database: it lacks the column {names[0]}.{missing}. Name another file."
                );
            }
        }
    }

    private LoadCount Add(SizeRecord record, long artifact, ILogger? logger)
    {
        var (commit, (platform, config, target)) = (record.Commit, record.Thing);
        Query(
            "INSERT INTO thing (platform, config, target) VALUES (?1, ?2, ?3) ON CONFLICT DO NOTHING",
            platform,
            config,
            target
        );
        var thing = Query(
            "SELECT id FROM thing WHERE (platform, config, target) = (?1, ?2, ?3)",
            platform,
            config,
            target
        )[0][0];
        object?[] key = [thing, commit.Hash, commit.Parent, commit.PullRequest, commit.Time, artifact];
        // A name is a build's key for both kinds, so a section that is called like a region gives way.
        var sizes = record
            .Regions.Select(size => (Kind: "region", size.Name, size.Size))
            .Concat(record.Sections.Select(size => (Kind: "section", size.Name, size.Size)))
            .DistinctBy(size => size.Name)
            .ToList();
        if (
            Query(
                "SELECT id FROM build WHERE (thing_id, hash, parent, pr, time, artifact) = (?1, ?2, ?3, ?4, ?5, ?6)",
                key
            )
            is [[var known]]
        )
        {
            var stored = Query("SELECT name, size FROM size WHERE build_id = ?1", known)
                .Select(row => (row[0] as string, row[1] as long?));
            if (!stored.ToHashSet().SetEquals(sizes.Select(size => ((string?)size.Name, (long?)size.Size))))
            {
                logger?.LogWarning(
                    "{Thing} is there already for {Hash} at that time, with other sizes, which stay.",
                    record.Thing,
                    commit.Hash
                );
            }

            return new(0, 1);
        }

        var build = Query(
            "INSERT INTO build (thing_id, hash, parent, pr, time, artifact, ref, event) VALUES (?1, ?2, ?3, ?4, ?5, ?6, ?7, ?8) RETURNING id",
            [.. key, commit.Ref, commit.Event]
        )[0][0];
        sizes.ForEach(size =>
            Query(
                "INSERT INTO size (build_id, kind, name, size) VALUES (?1, ?2, ?3, ?4)",
                build,
                size.Kind,
                size.Name,
                size.Size
            )
        );
        return new(1, 0);
    }

    private T Guarded<T>(Func<T> work)
    {
        try
        {
            return work();
        }
        catch (SqliteException error)
        {
            throw error.SqliteErrorCode switch
            {
                NotADatabase => new InputException($"{Name} is not a SQLite database. Name another file.", error),
                Corrupt => new DamagedDataException(
                    $"{Name} is damaged. Restore it, or load its records into a new one.",
                    error
                ),
                SqlError => new InputException($"The query on {Name} failed. {error.Message}", error),
                _ => new KilnException($"Cannot use {Name}. {error.Message}", error),
            };
        }
    }
}
