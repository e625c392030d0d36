using System.Text;
using Midpoint.Recordings.Common;
using Midpoint.Sensors;
using YamlDotNet.Core;
using YamlDotNet.Core.Events;

namespace Midpoint.Recordings.Configuration;

/// <summary>
/// Reads YAML, OpenCV's dialect included, as flat settings: nested keys are joined by dots, and a matrix, whether a list of
/// rows or a map with <c>data</c>, is one list of numbers.
/// </summary>
internal sealed class YamlFile
{
    private readonly OrderedDictionary<string, Setting> _settings = new(StringComparer.OrdinalIgnoreCase);
    private readonly Dictionary<string, object> _anchors = [];
    private readonly string _path;
    private int _budget = Limits.YamlValues;

    private YamlFile(string path) => _path = path;

    public static OrderedDictionary<string, Setting> Read(string path)
    {
        var file = new YamlFile(path);
        var parser = new Parser(new StringReader(ReadText(path)));
        try
        {
            while (parser.MoveNext())
            {
                if (parser.Current is NodeEvent and not Scalar { Value: "" } and var start)
                {
                    file.Flatten("", file.ReadNode(parser, 0) as List<(Scalar, object)> ?? throw new InputException(
                        path, start.Start.Line, "This is not a file of settings.", "Write one 'key: value' a line."), 0, 0);
                }
            }
        }
        catch (Exception error) when (error is YamlException or InvalidOperationException or ArgumentException)
        {
            throw new InputException(path, (error as YamlException)?.Start.Line ?? parser.Current?.End.Line,
                $"This is not valid YAML ({error.Message.TrimEnd('.')}).",
                "Check the brackets and the space after each colon, and indent with spaces, not tabs.");
        }

        return file._settings;
    }

    private static string ReadText(string path)
    {
        var text = new StringBuilder();
        using var lines = new LineReader(path);
        while (lines.MoveNext())
        {
            // OpenCV opens with "%YAML:1.0", which is not YAML. Tabs, no-break spaces and fences come from web pages.
            string line = LineReader.Decode(lines.Line).Replace("\t", "    ", StringComparison.Ordinal).Replace('\u00A0', ' ')
                .TrimEnd('\x1A');
            text.Append(line is ['%', 'Y', ..] or ['`', '`', ..] ? "" : line).Append('\n');
            if (text.Length > Limits.YamlBytes)
            {
                throw new InputException(path, null, $"The file is larger than the limit of {Limits.YamlBytes} bytes.",
                    "Give a file of settings.");
            }
        }

        return text.ToString();
    }

    /// <summary>
    /// A scalar's text, a list of nodes, or a list of keys and nodes. The parser is left on the node's last event.
    /// </summary>
    private object ReadNode(Parser parser, int depth)
    {
        ParsingEvent start = parser.Current!;
        Spend(depth, start.Start.Line);
        object node;
        switch (start)
        {
            case AnchorAlias alias:
                return _anchors.GetValueOrDefault(alias.Value.Value)
                    ?? throw new InputException(_path, start.Start.Line, "The alias has no anchor.", "Write the value out.");
            case SequenceStart:
                var items = new List<object>();
                while (parser.MoveNext() && parser.Current is not SequenceEnd)
                {
                    items.Add(ReadNode(parser, depth + 1));
                }

                node = items;
                break;
            case MappingStart:
                var entries = new List<(Scalar, object)>();
                while (parser.MoveNext() && parser.Current is not MappingEnd)
                {
                    entries.Add(parser.Current is Scalar key && parser.MoveNext()
                        ? (key, ReadNode(parser, depth + 1))
                        : throw new InputException(_path, start.Start.Line, "A key is not plain text.",
                            "Write one 'key: value' a line."));
                }

                node = entries;
                break;
            default:
                node = (start as Scalar)?.Value ?? "";
                break;
        }

        if (start is NodeEvent { Anchor.IsEmpty: false } anchored)
        {
            _anchors[anchored.Anchor.Value] = node;
        }

        return node;
    }

    private void Flatten(string key, object node, long line, int depth)
    {
        Spend(depth, line);
        if (node is List<(Scalar Key, object Node)> entries)
        {
            object? data = key.Length > 0
                ? entries.Find(entry => entry.Key.Value.Equals("data", StringComparison.OrdinalIgnoreCase)).Node
                : null;
            if (data is not null)
            {
                Flatten(key, data, line, depth + 1);
                return;
            }

            foreach (var (name, child) in entries)
            {
                string word = name.Value.Length > 200 ? name.Value[..200] : name.Value.Trim();
                Flatten(word == "<<" ? key : key.Length > 0 ? $"{key}.{word}" : word, child, name.Start.Line, depth + 1);
            }

            return;
        }

        var values = new List<string>();
        Collect(node, values, line, depth);
        if (values is ["" or "~" or "null"])
        {
            return;
        }

        if (!_settings.TryAdd(key, new Setting(key, [.. values], _path, line)) && !_settings[key].Values.SequenceEqual(values))
        {
            throw new InputException(_path, line, $"{key} is also set, differently, at line {_settings[key].Line}.",
                "Keep one of them.");
        }
    }

    private void Collect(object node, List<string> values, long line, int depth)
    {
        Spend(depth, line);
        if (node is List<object> items)
        {
            items.ForEach(item => Collect(item, values, line, depth + 1));
        }
        else
        {
            values.Add((node as string)?.Trim() ?? "{...}");
        }
    }

    /// <summary>Aliases are counted as they expand, so that a small file cannot become a huge one.</summary>
    private void Spend(int depth, long line)
    {
        _budget--;
        if (depth > Limits.YamlDepth || _budget < 0)
        {
            throw new InputException(_path, line,
                $"The file passes the limit of {Limits.YamlDepth} levels or {Limits.YamlValues} values.",
                "Give a plain file of settings.");
        }
    }
}
