namespace Credibility.IO.Tables;

/// <summary>
/// The type of a key column, kept from input to output. All but text are integer keys; dates count days from 1970.
/// </summary>
internal enum KeyType
{
    Text,
    Date,
    Int8,
    Int16,
    Int32,
    Int64,
    UInt8,
    UInt16,
    UInt32,

    /// <summary>Held as its bits, so values from 2⁶³ up look negative.</summary>
    UInt64,
}
