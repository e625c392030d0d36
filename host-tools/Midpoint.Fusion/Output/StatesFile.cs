using Midpoint.Estimation;
using Midpoint.Geometry;
using Midpoint.Sensors;

namespace Midpoint.Fusion.Output;

/// <summary>Writes <c>states.csv</c>: the whole of each estimate, one a row.</summary>
internal sealed class StatesFile : IDisposable
{
    private static readonly string[] PoseAxes = ["px", "py", "pz", "rx", "ry", "rz"];

    private readonly LineFile _file;
    private readonly bool _isOnEarth;

    /// <param name="isOnEarth">Adds the columns for latitude, longitude and altitude.</param>
    public StatesFile(string path, bool isOnEarth)
    {
        (_file, _isOnEarth) = (new LineFile(path), isOnEarth);
        _file.Append("t,px,py,pz,qx,qy,qz,qw,vx,vy,vz,bax,bay,baz,bgx,bgy,bgz");
        for (int row = 0; row < PoseAxes.Length; row++)
        {
            for (int column = row; column < PoseAxes.Length; column++)
            {
                _file.Append($",cov_{PoseAxes[row]}_{PoseAxes[column]}");
            }
        }

        _file.Append(isOnEarth ? ",health,latitude,longitude,altitude\n" : ",health\n");
    }

    public void Write(in Estimate estimate, GeodeticPoint? place)
    {
        Rotation rotation = estimate.WorldFromBody.Rotation;
        _file.AppendTime(estimate.TimeNs);
        Write(estimate.WorldFromBody.Position, "F6");
        Write(new Vector3D(rotation.X, rotation.Y, rotation.Z), "F9");
        Write(rotation.W, "F9");
        Write(estimate.Velocity, "F6");
        Write(estimate.Bias.Accelerometer, "F7");
        Write(estimate.Bias.Gyroscope, "F9");
        PoseCovariance covariance = estimate.Covariance;
        for (int row = 0; row < PoseAxes.Length; row++)
        {
            for (int column = row; column < PoseAxes.Length; column++)
            {
                Matrix3D block = column < 3 ? covariance.Position : row < 3 ? covariance.PositionAttitude : covariance.Attitude;
                Write(block[row % 3, column % 3], "G10");
            }
        }

        _file.Append(",").Append(estimate.Health.Name());
        if (place is var (latitude, longitude, altitude))
        {
            Write(latitude, "F9");
            Write(longitude, "F9");
            Write(altitude, "F4");
        }

        _file.Append(_isOnEarth && place is null ? ",,," : "").EndLine(estimate.TimeNs);
    }

    public void Dispose() => _file.Dispose();

    private void Write(double value, string format) => _file.Append(",").Append(value, format);

    private void Write(Vector3D vector, string format)
    {
        Write(vector.X, format);
        Write(vector.Y, format);
        Write(vector.Z, format);
    }
}
