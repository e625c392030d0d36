using System.Runtime.CompilerServices;
using Midpoint.Recordings.Common;

namespace Midpoint.Recordings.Tables;

/// <summary>
/// Cuts a line into fields, without their padding and quotes. A space as the separator stands for any run of blanks.
/// </summary>
internal sealed class FieldSplitter(byte separator)
{
    private readonly (int Start, int End)[] _fields = new (int, int)[Limits.Columns + 1];

    /// <summary>How many fields the last line had: at most one more than <see cref="Limits.Columns"/>.</summary>
    public int Count { get; private set; }

    /// <summary><see cref="Count"/> without the empty fields at the end.</summary>
    public int Width { get; private set; }

    public ReadOnlySpan<byte> Field(ReadOnlySpan<byte> line, int index) =>
        index < Count ? line[_fields[index].Start.._fields[index].End] : default;

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Split(ReadOnlySpan<byte> line)
    {
        Count = Width = 0;
        for (int at = 0; at <= line.Length && Count < _fields.Length; at++)
        {
            while (at < line.Length && IsPadding(line[at]))
            {
                at++;
            }

            int start = at, end;
            if (at < line.Length && line[at] == '"' && line[(at + 1)..].IndexOf((byte)'"') is >= 0 and var quoted)
            {
                at += quoted + 2;
            }

            at = separator == ' ' ? EndOfWord(line, start, at) : line[at..].IndexOf(separator) is >= 0 and var next ? at + next
                : line.Length;
            for (end = at; end > start && IsPadding(line[end - 1]);)
            {
                end--;
            }

            if (end - start >= 2 && line[start] == '"' && line[end - 1] == '"')
            {
                (start, end) = (start + 1, end - 1);
            }

            _fields[Count++] = (start, end);
            Width = end > start ? Count : Width;
        }
    }

    /// <summary>A word runs on through a unit in brackets, as in "a_x [m s^-2]", and from a date to its time of day.</summary>
    private static int EndOfWord(ReadOnlySpan<byte> line, int start, int at)
    {
        for (int depth = 0; at < line.Length; at++)
        {
            depth += line[at] is (byte)'[' or (byte)'(' ? 1 : line[at] is (byte)']' or (byte)')' ? -1 : 0;
            if (depth <= 0 && line[at] is (byte)' ' or (byte)'\t')
            {
                bool runsOn = line[(at + 1)..] is [(byte)'[' or (byte)'(', ..]
                    || (line[(at + 1)..] is [_, _, (byte)':', ..] && line[start..at] is { Length: 10 } word
                    && word.IndexOfAny("/-."u8) > 0);
                if (!runsOn)
                {
                    break;
                }
            }
        }

        return at;
    }

    private bool IsPadding(byte letter) => letter is (byte)' ' or 0 or 0x1A || (letter == '\t' && separator != '\t');
}
