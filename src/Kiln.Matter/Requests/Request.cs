using Kiln.Matter.Interaction;
using Kiln.Matter.Tlv;

namespace Kiln.Matter.Requests;

/// <summary>
/// A command with its fields. The classes beside this one make them, and name the attributes that Kiln reads: each has
/// its cluster's name, and its members have the specification's.
/// </summary>
internal readonly record struct Request(CommandPath Path, Action<TlvWriter>? Fields = null);
