using Kiln.Core;
using Microsoft.Data.Sqlite;

namespace Kiln.Ota;

/// <summary>
/// The SQLite database of the catalog, the offers, the devices' timelines and the roll-outs. Any thread and any number
/// of processes can use it. The file is made at the first write, or when a provider starts.
/// </summary>
public sealed class Ledger(StateFolder state) : IDisposable
{
    private const int Format = 1;

    // Node and fabric ids are stored as their signed 64-bit twins, and times as milliseconds since 1970.
    private const string Schema = """
        CREATE TABLE IF NOT EXISTS images (
            sha256 TEXT PRIMARY KEY, vendor INTEGER, product INTEGER, version INTEGER, version_text TEXT,
            board TEXT NOT NULL, size INTEGER, added INTEGER, UNIQUE (vendor, product, version, board));
        CREATE TABLE IF NOT EXISTS withdrawals (sha256 TEXT PRIMARY KEY, reason TEXT);
        CREATE TABLE IF NOT EXISTS offers (
            fabric INTEGER, node INTEGER, token BLOB, designator TEXT, sha256 TEXT, version INTEGER, mesh TEXT, made INTEGER,
            PRIMARY KEY (fabric, node));
        CREATE TABLE IF NOT EXISTS devices (
            fabric INTEGER, node INTEGER, name TEXT, version INTEGER, stage TEXT, bytes INTEGER, size INTEGER, rate INTEGER,
            changed INTEGER, PRIMARY KEY (fabric, node));
        CREATE TABLE IF NOT EXISTS timeline (id INTEGER PRIMARY KEY, fabric INTEGER, node INTEGER, time INTEGER, stage TEXT, detail TEXT);
        CREATE INDEX IF NOT EXISTS timeline_by_device ON timeline (fabric, node, id);
        CREATE TABLE IF NOT EXISTS rollouts (
            id INTEGER PRIMARY KEY, state TEXT, canary INTEGER, batch INTEGER, max_failures INTEGER, timeout INTEGER, images TEXT);
        CREATE TABLE IF NOT EXISTS rollout_devices (
            rollout INTEGER, node INTEGER, outcome TEXT, stage TEXT, from_version INTEGER, to_version INTEGER, message TEXT,
            PRIMARY KEY (rollout, node));
        """;

    private readonly Lock _lock = new();
    private readonly Dictionary<string, SqliteCommand> _commands = [];
    private SqliteConnection? _connection;

    public StateFolder State => state;

    public TimeProvider Time { get; init; } = TimeProvider.System;

    internal long Now => Time.GetUtcNow().ToUnixTimeMilliseconds();

    private string Path => System.IO.Path.Join(state.Path, "catalog", "catalog.db");

    public void Dispose()
    {
        lock (_lock)
        {
            _commands.Values.ToList().ForEach(command => command.Dispose());
            _commands.Clear();
            _connection?.Dispose();
            _connection = null;
        }
    }

    /// <summary>Makes the file now. That waits for the disk, which the first device's query should not.</summary>
    internal void Prepare() => Run("SELECT count(*) FROM offers", [], command => command.ExecuteScalar());

    /// <summary>Returns how many rows changed. The values stand for ?1, ?2 and so on.</summary>
    internal int Execute(string sql, params object?[] values) => Run(sql, values, command => command.ExecuteNonQuery());

    internal List<T> Query<T>(string sql, Func<SqliteDataReader, T> read, params object?[] values) =>
        _connection is null && !File.Exists(Path) ? [] : Run(sql, values, command =>
            {
                using var rows = command.ExecuteReader();
                List<T> all = [];
                while (rows.Read())
                {
                    all.Add(read(rows));
                }

                return all;
            });

    /// <summary>All of the work is stored, or none.</summary>
    internal void Transact(Action work)
    {
        lock (_lock)
        {
            Execute("BEGIN IMMEDIATE");
            try
            {
                work();
                Execute("COMMIT");
            }
            catch
            {
                Execute("ROLLBACK");
                throw;
            }
        }
    }

    private T Run<T>(string sql, object?[] values, Func<SqliteCommand, T> run)
    {
        lock (_lock)
        {
            try
            {
                var command = _commands.GetValueOrDefault(sql)
                    ?? (_commands[sql] = new SqliteCommand(sql, _connection ??= Open()));
                command.Parameters.Clear();
                foreach (var (index, value) in values.Index())
                {
                    command.Parameters.AddWithValue(
                        $"?{index + 1}",
                        value is ulong id ? (long)id : value ?? DBNull.Value
                    );
                }

                return run(command);
            }
            catch (SqliteException error)
            {
                throw new KilnException($"Cannot use {Path}: {error.Message}", error);
            }
        }
    }

    private SqliteConnection Open()
    {
        state.Subfolder("catalog");
        var connection = new SqliteConnection(
            new SqliteConnectionStringBuilder { DataSource = Path, Pooling = false }.ToString()
        );
        try
        {
            connection.Open();
            using var command = new SqliteCommand("PRAGMA user_version", connection);
            var format = (long)command.ExecuteScalar()!;
            // With a write-ahead log, a commit survives a crash of the process without waiting for the disk.
            command.CommandText =
                "PRAGMA synchronous = NORMAL;"
                + format switch
                {
                    0 =>
                        $"PRAGMA journal_mode = WAL; BEGIN IMMEDIATE; {Schema} PRAGMA user_version = {Format}; COMMIT;",
                    Format => "",
                    _ => throw new InputException(
                        $"{Path} has format {format}, from a newer Kiln. Upgrade Kiln; this one reads up to {Format}."
                    ),
                };
            command.ExecuteNonQuery();
            return connection;
        }
        catch
        {
            connection.Dispose();
            throw;
        }
    }
}
