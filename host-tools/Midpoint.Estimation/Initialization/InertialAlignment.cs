using Midpoint.Geometry;
using Midpoint.Geometry.Dense;
using Midpoint.Geometry.Inertial;

namespace Midpoint.Estimation.Initialization;

/// <summary>
/// Fits a camera's path, known up to scale, to the IMU's: s c_i − l_i = p + v t_i − ½ g t_i² + α_i, where l_i is the lever arm.
/// That is linear in the start p, its velocity v, gravity g and the scale s. Compare Qin, Li and Shen, "VINS-Mono", 2018,
/// section V-B.
/// </summary>
internal sealed class InertialAlignment
{
    private const int Unknowns = 10, GravityColumn = 6, ScaleColumn = 9, GravityRounds = 4;

    /// <summary>In radians: a free fit of gravity that is further from the mean force is not started from.</summary>
    private const double MostTilt = 0.5;

    /// <summary>In s²: the weight of the row that holds gravity's length.</summary>
    private const double LengthWeight = 0.05;

    private readonly List<(double Time, Vector3D Inertial, Vector3D Centre)> _points = [];
    private readonly DenseMatrix _rows = new(), _normal = new();

    /// <summary>v, g and s, in the frame of the camera's path.</summary>
    public (Vector3D Velocity, Vector3D Gravity, double Scale) Result { get; private set; }

    public void Clear() => _points.Clear();

    /// <param name="inertial">α_i + l_i.</param>
    public void Add(double time, Vector3D inertial, Vector3D centre) => _points.Add((time, inertial, centre));

    /// <summary>
    /// How far, in metres (root mean square), the IMU's path strays from any path of constant acceleration.
    /// That part alone reveals the scale, since the rest is taken up by velocity and gravity.
    /// </summary>
    public double Excitation() => Math.Sqrt(Solve(null, 0, default) / _points.Count);

    /// <summary>Sets <see cref="Result"/>, with gravity held to its known length.</summary>
    /// <param name="up">Roughly gravity.</param>
    public void Align(Vector3D up, double gravity, double? scale)
    {
        Solve(scale, 0, default);
        for (int round = 0; round < GravityRounds; round++)
        {
            Solve(scale, gravity, (round == 0 && Result.Gravity.AngleTo(up) > MostTilt ? up : Result.Gravity).Normalized());
        }
    }

    /// <summary>The mean specific force between two times, in the body's frame at the first: roughly gravity.</summary>
    public static Vector3D MeanForce(InertialHistory inertial, long fromNs, long toNs, in ImuBias bias) =>
        inertial.IntegrateMean(fromNs, toNs, bias).Beta / Nanoseconds.ToSeconds(toNs - fromNs);

    /// <returns>The sum of squares that is left.</returns>
    private double Solve(double? scale, double gravity, Vector3D up)
    {
        _rows.Reset(3 * _points.Count + 1, Unknowns + 1);
        for (int i = 0; i < 3 * _points.Count; i++)
        {
            var (time, inertial, centre) = _points[i / 3];
            int axis = i % 3;
            (_rows[i, axis], _rows[i, 3 + axis], _rows[i, GravityColumn + axis]) = (-1, -time, time * time / 2);
            (_rows[i, ScaleColumn], _rows[i, Unknowns]) =
                (scale is null ? centre[axis] : 0, inertial[axis] - (scale ?? 0) * centre[axis]);
        }

        // The accelerometer's bias along gravity is unknown too, so the length is held only about as firmly as one point.
        Span<double> length = _rows.Row(3 * _points.Count);
        (up * LengthWeight).Write(length[GravityColumn..]);
        length[Unknowns] = gravity * LengthWeight;
        DenseKernels.Gram(_rows, _normal);
        Cholesky.Factor(_normal);
        Span<double> x = stackalloc double[Unknowns];
        for (int i = 0; i < Unknowns; i++)
        {
            x[i] = _normal[i, Unknowns];
        }

        Cholesky.SolveUpper(_normal, x);
        Result = (Vector3D.Read(x[3..]), Vector3D.Read(x[GravityColumn..]), scale ?? x[ScaleColumn]);
        return _normal[Unknowns, Unknowns] * _normal[Unknowns, Unknowns];
    }
}
