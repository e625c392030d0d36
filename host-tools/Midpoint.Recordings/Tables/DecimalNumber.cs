using System.Globalization;
using System.Runtime.CompilerServices;
using Midpoint.Recordings.Common;

namespace Midpoint.Recordings.Tables;

/// <summary>A number as written, to 19 digits, so that a time stamp reaches nanoseconds without passing through a double.</summary>
internal readonly record struct DecimalNumber(ulong Digits, int Exponent, bool IsNegative)
{
    private const int LongestText = 96;

    private static ReadOnlySpan<double> PowersOfTen =>
    [
        1, 1e1, 1e2, 1e3, 1e4, 1e5, 1e6, 1e7, 1e8, 1e9, 1e10, 1e11, 1e12, 1e13, 1e14, 1e15, 1e16, 1e17, 1e18, 1e19, 1e20,
            1e21, 1e22,
    ];

    /// <summary>
    /// Reads a number, also with digits grouped in threes, a typographic minus sign, or a spreadsheet's text guard.
    /// </summary>
    /// <param name="point">The decimal mark: a full stop or a comma.</param>
    public static bool TryParse(ReadOnlySpan<byte> text, byte point, out DecimalNumber number) =>
        TryParsePlain(text, point, out number) || TryParseDecorated(text, point, out number);

    /// <summary>Whether digits are grouped in threes by <paramref name="mark"/>, as in 12,345,678.</summary>
    public static bool IsGrouped(ReadOnlySpan<byte> whole, byte mark)
    {
        whole = whole.TrimStart("+-"u8);
        if (whole.Length < 5 || whole.Length % 4 == 0 || whole[0] == '0')
        {
            return false;
        }

        for (int i = 0; i < whole.Length; i++)
        {
            if ((whole.Length - i) % 4 == 0 ? whole[i] != mark : !char.IsAsciiDigit((char)whole[i]))
            {
                return false;
            }
        }

        return true;
    }

    /// <summary>The nearest double.</summary>
    public double ToDouble()
    {
        // Both operands are exact here, so one rounding gives the nearest double.
        double magnitude = Digits <= 1UL << 53 && Math.Abs(Exponent) < PowersOfTen.Length
            ? Exponent < 0 ? Digits / PowersOfTen[-Exponent] : Digits * PowersOfTen[Exponent]
            : RoundSlowly();
        return IsNegative ? -magnitude : magnitude;
    }

    /// <summary>The number with all its digits; null beyond the range of a decimal.</summary>
    public decimal? ToDecimal() => Exponent < -28 ? 0 : !(Math.Abs(ToDouble()) < 1e28) ? null
        : new decimal((int)Digits, (int)(Digits >> 32), 0, IsNegative, (byte)Math.Max(0, -Exponent))
            * (decimal)Math.Pow(10, Math.Clamp(Exponent, 0, 28));

    /// <summary>
    /// The number times ten to a power, rounded. False past 4.6e18, so that the difference of two results fits a long.
    /// </summary>
    public bool TryScale(int power, out long value)
    {
        const ulong Largest = long.MaxValue / 2;
        int exponent = Exponent + power;
        ulong magnitude = exponent < -19 ? 0 : Digits;
        for (; exponent > 0 && magnitude is > 0 and <= Largest; exponent--)
        {
            magnitude = magnitude > Largest / 10 ? ulong.MaxValue : magnitude * 10;
        }

        if (exponent is < 0 and >= -19)
        {
            (magnitude, ulong rest) = Math.DivRem(magnitude, (ulong)PowersOfTen[-exponent]);
            magnitude += rest >= (ulong)PowersOfTen[-exponent] / 2 ? 1UL : 0;
        }

        value = IsNegative ? -(long)magnitude : (long)magnitude;
        return magnitude <= Largest;
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private static bool TryParsePlain(ReadOnlySpan<byte> text, byte point, out DecimalNumber number)
    {
        number = default;
        bool negative = text is [(byte)'-', ..], seenPoint = false, seenDigit = false;
        int i = negative || text is [(byte)'+', ..] ? 1 : 0, exponent = 0;
        ulong digits = 0;
        for (; i < text.Length; i++)
        {
            uint digit = (uint)(text[i] - '0');
            if (digit <= 9)
            {
                seenDigit = true;
                bool fits = digits < 1_000_000_000_000_000_000;
                digits = fits ? digits * 10 + digit : digits;
                exponent += (fits ? 0 : 1) - (seenPoint ? 1 : 0);
            }
            else if (text[i] == point && !seenPoint)
            {
                seenPoint = true;
            }
            else
            {
                break;
            }
        }

        short written = 0;
        if (!seenDigit || (i < text.Length
            && ((text[i] | 0x20) != 'e' || !short.TryParse(text[(i + 1)..], NumberStyles.AllowLeadingSign, null, out written))))
        {
            return false;
        }

        number = new DecimalNumber(digits, exponent + written, negative);
        return true;
    }

    private static bool TryParseDecorated(ReadOnlySpan<byte> text, byte point, out DecimalNumber number)
    {
        number = default;
        if (text.Length is 0 or > LongestText)
        {
            return false;
        }

        string plain = LineReader.Decode(text).Replace('\u2212', '-').Replace('\u00A0', ' ').Replace('\u202F', ' ')
            .Replace('\u2019', '\'').TrimStart('\'', '=').Trim('"').Trim();
        Span<byte> bytes = stackalloc byte[LongestText];
        bytes = bytes[..System.Text.Encoding.ASCII.GetBytes(plain, bytes)];
        int wholeLength = bytes.Contains(point) ? bytes.IndexOf(point) : bytes.Length;
        int at = bytes[..wholeLength].IndexOfAny(",. '"u8);
        if (at >= 0 && IsGrouped(bytes[..wholeLength], bytes[at]))
        {
            byte mark = bytes[at];
            for (int i = at; i < bytes.Length; i++)
            {
                if (i >= wholeLength || bytes[i] != mark)
                {
                    bytes[at++] = bytes[i];
                }
            }

            bytes = bytes[..at];
        }

        return TryParsePlain(bytes, point, out number);
    }

    private double RoundSlowly()
    {
        Span<byte> text = stackalloc byte[40];
        Digits.TryFormat(text, out int length, default, CultureInfo.InvariantCulture);
        text[length++] = (byte)'e';
        Exponent.TryFormat(text[length..], out int more, default, CultureInfo.InvariantCulture);
        return double.Parse(text[..(length + more)], NumberStyles.Float, CultureInfo.InvariantCulture);
    }
}
