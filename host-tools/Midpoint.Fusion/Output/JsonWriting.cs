using System.Buffers;
using System.Globalization;
using System.Text.Json;
using Midpoint.Estimation;
using Midpoint.Geometry;
using Midpoint.Sensors;

namespace Midpoint.Fusion.Output;

/// <summary>How Midpoint's values look in JSON. A number that is not finite becomes null.</summary>
internal static class JsonWriting
{
    public static string Name(this Health health) => health switch
    {
        Health.Initialising => "initialising",
        Health.Tracking => "tracking",
        Health.Coasting => "coasting",
        _ => "lost",
    };

    /// <summary>One JSON object, on one line. The characters that mean something in HTML are escaped.</summary>
    public static ReadOnlyMemory<byte> Object(Action<Utf8JsonWriter> writeProperties)
    {
        var bytes = new ArrayBufferWriter<byte>();
        using (var json = new Utf8JsonWriter(bytes))
        {
            json.WriteStartObject();
            writeProperties(json);
            json.WriteEndObject();
        }

        return bytes.WrittenMemory;
    }

    public static void WriteRounded(this Utf8JsonWriter json, string name, double value, string format = "G6")
    {
        json.WritePropertyName(name);
        json.WriteRoundedValue(value, format);
    }

    public static void WriteNumbers(this Utf8JsonWriter json, string name, IEnumerable<double> values, string format = "G5")
    {
        json.WriteStartArray(name);
        foreach (double value in values)
        {
            json.WriteRoundedValue(value, format);
        }

        json.WriteEndArray();
    }

    public static void WriteVectors(this Utf8JsonWriter json, string name, IEnumerable<Vector3D> vectors, string format = "F3") =>
        json.WriteNumbers(name, vectors.SelectMany(vector => new[] { vector.X, vector.Y, vector.Z }), format);

    public static void WriteObjects<T>(this Utf8JsonWriter json, string name, IEnumerable<T> items, Action<T> writeProperties)
    {
        json.WriteStartArray(name);
        foreach (T item in items)
        {
            json.WriteStartObject();
            writeProperties(item);
            json.WriteEndObject();
        }

        json.WriteEndArray();
    }

    public static void WriteFindings(this Utf8JsonWriter json, string name, IEnumerable<Finding> findings) =>
        json.WriteObjects(name, findings, finding =>
        {
            json.WriteString("code", finding.Code);
            json.WriteString("severity", finding.Severity.ToString().ToLowerInvariant());
            json.WriteString("message", finding.Message);
        });

    /// <summary>Writes an estimate's properties into the current object.</summary>
    public static void WriteEstimate(this Utf8JsonWriter json, in Estimate estimate)
    {
        Rotation rotation = estimate.WorldFromBody.Rotation;
        json.WriteNumber("t_ns", estimate.TimeNs);
        json.WriteVectors("position", [estimate.WorldFromBody.Position], "F6");
        json.WriteNumbers("quaternion_xyzw", [rotation.X, rotation.Y, rotation.Z, rotation.W], "F9");
        json.WriteVectors("velocity", [estimate.Velocity], "F6");
        json.WriteVectors("position_covariance", Rows(estimate.Covariance.Position), "G7");
        json.WriteVectors("attitude_covariance", Rows(estimate.Covariance.Attitude), "G7");
        json.WriteString("health", estimate.Health.Name());
    }

    private static Vector3D[] Rows(Matrix3D matrix) => [matrix.Row0, matrix.Row1, matrix.Row2];

    private static void WriteRoundedValue(this Utf8JsonWriter json, double value, string format)
    {
        Span<byte> text = stackalloc byte[40];
        if (double.IsFinite(value) && value.TryFormat(text, out int length, format, CultureInfo.InvariantCulture))
        {
            json.WriteRawValue(text[..length], skipInputValidation: true);
        }
        else
        {
            json.WriteNullValue();
        }
    }
}
