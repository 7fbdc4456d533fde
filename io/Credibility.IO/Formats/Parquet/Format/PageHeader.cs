namespace Credibility.IO.Formats.Parquet.Format;

/// <summary>What precedes each page. The numbers below are the fields of the format's PageHeader.</summary>
internal struct PageHeader
{
    public PageKind Kind;
    public int Bytes;
    public int StoredBytes;
    public uint? Checksum;

    /// <summary>Nulls included.</summary>
    public int Values;
    public PageEncoding Encoding;
    public PageEncoding LevelEncoding;

    /// <summary>In a version 2 page, the levels come first and are never compressed.</summary>
    public int RepetitionBytes;
    public int DefinitionBytes;
    public bool Uncompressed;

    public static PageHeader Read(ref ThriftReader thrift)
    {
        var header = new PageHeader { LevelEncoding = PageEncoding.Rle };
        for (int field = 0; thrift.NextField(ref field);)
        {
            switch (field)
            {
                case 1: header.Kind = (PageKind)thrift.Int32(); break;
                case 2: header.Bytes = thrift.Count(); break;
                case 3: header.StoredBytes = thrift.Count(); break;
                case 4: header.Checksum = (uint)thrift.Int32(); break;
                case 5: header.ReadDetails(ref thrift, PageKind.Data); break;
                case 7: header.ReadDetails(ref thrift, PageKind.Dictionary); break;
                case 8: header.ReadDetails(ref thrift, PageKind.DataV2); break;
                default: thrift.Skip(); break;
            }
        }

        return header;
    }

    private void ReadDetails(ref ThriftReader thrift, PageKind kind)
    {
        for (int field = 0; thrift.NextField(ref field);)
        {
            switch (kind, field)
            {
                case (_, 1): Values = thrift.Count(); break;
                case (not PageKind.DataV2, 2) or (PageKind.DataV2, 4): Encoding = (PageEncoding)thrift.Int32(); break;
                case (PageKind.Data, 3): LevelEncoding = (PageEncoding)thrift.Int32(); break;
                case (PageKind.DataV2, 5): DefinitionBytes = thrift.Count(); break;
                case (PageKind.DataV2, 6): RepetitionBytes = thrift.Count(); break;
                case (PageKind.DataV2, 7): Uncompressed = !thrift.Boolean(); break;
                default: thrift.Skip(); break;
            }
        }
    }
}
