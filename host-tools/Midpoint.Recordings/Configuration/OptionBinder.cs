using System.Globalization;
using System.Reflection;
using System.Text.Json;
using Midpoint.Recordings.Common;

namespace Midpoint.Recordings.Configuration;

/// <summary>Sets a record's properties from snake_case keys. A nested record's keys are joined by dots.</summary>
internal static class OptionBinder
{
    /// <summary>A copy of <paramref name="options"/> with one property changed.</summary>
    public static object With(object options, string prefix, string key, Setting setting)
    {
        Dictionary<string, PropertyInfo> properties = options.GetType().GetProperties(BindingFlags.Public | BindingFlags.Instance)
            .Where(property => property.SetMethod?.IsPublic == true && !property.PropertyType.IsSubclassOf(typeof(Delegate)))
            .ToDictionary(property => SnakeCase(property.Name), StringComparer.OrdinalIgnoreCase);
        string[] parts = key.Split('.', 2);
        if (!properties.TryGetValue(parts[0], out PropertyInfo? property))
        {
            throw setting.Error("There is no such setting.", Wording.Suggest(parts[0], properties.Keys, prefix));
        }

        object copy = typeof(object)
            .GetMethod(nameof(MemberwiseClone), BindingFlags.NonPublic | BindingFlags.Instance)!.Invoke(options, null)!;
        object value = parts is [_, var rest] && property.GetValue(options) is { } nested and not (string or IConvertible)
            ? With(nested, $"{prefix}{parts[0]}.", rest, setting)
            : parts.Length == 1
                ? Convert(setting, Nullable.GetUnderlyingType(property.PropertyType) ?? property.PropertyType)
                : throw setting.Error("There is no such setting.", $"Did you mean {prefix}{parts[0]}?");
        try
        {
            property.SetValue(copy, value);
        }
        catch (TargetInvocationException error) when (error.InnerException is ArgumentException refusal)
        {
            throw setting.Error("The value is out of range.", refusal.Message.ReplaceLineEndings(" "));
        }

        return copy;
    }

    private static string SnakeCase(string name) => JsonNamingPolicy.SnakeCaseLower.ConvertName(name);

    private static object Convert(Setting setting, Type type)
    {
        if (type.IsEnum)
        {
            string[] names = [.. Enum.GetNames(type).Select(SnakeCase)];
            int index = Array.FindIndex(names, name => Bare(name).Equals(Bare(setting.Text), StringComparison.OrdinalIgnoreCase));
            return index >= 0
                ? Enum.GetValues(type).GetValue(index)!
                : throw setting.Error("There is no such choice.", Wording.Suggest(setting.Text, names));
        }

        return Type.GetTypeCode(type) switch
        {
            TypeCode.Boolean => setting.Flag(),
            TypeCode.String => setting.Text,
            TypeCode.Double or TypeCode.Single => System.Convert.ChangeType(setting.Number(), type, CultureInfo.InvariantCulture),
            TypeCode.Int32 or TypeCode.Int64 => setting.Number() is var number && number == Math.Floor(number)
                && (type == typeof(long) || Math.Abs(number) <= int.MaxValue)
                    ? System.Convert.ChangeType(number, type, CultureInfo.InvariantCulture)
                    : throw setting.Error("The value is not a whole number, or too large.", "Give one such as 10."),
            _ => throw setting.Error("This is a group of settings.", "Name one of its keys after a dot."),
        };

        static string Bare(string name) => string.Concat(name.Where(char.IsLetterOrDigit));
    }
}
