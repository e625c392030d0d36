// Solves a window that WindowExport wrote with Ceres: analytic Jacobians, DENSE_SCHUR, one thread.
// Usage: ceres_window FILE TARGET_COST. Prints "method seconds cost iterations" for each trust-region method.
#include <ceres/ceres.h>
#include <ceres/normal_prior.h>

#include <Eigen/Geometry>
#include <chrono>
#include <cstdio>
#include <fstream>
#include <vector>

namespace {

using Eigen::Matrix3d;
using Eigen::Quaterniond;
using Eigen::Vector3d;
template <int Rows, int Columns>
using Block = Eigen::Matrix<double, Rows, Columns, Columns == 1 ? Eigen::ColMajor : Eigen::RowMajor>;

std::ifstream input;

double Number() {
  double value;
  input.read(reinterpret_cast<char*>(&value), sizeof value);
  return value;
}

template <int Rows, int Columns = 1>
Block<Rows, Columns> Read() {
  Block<Rows, Columns> block;
  for (int i = 0; i < block.size(); ++i) block.data()[i] = Number();
  return block;
}

Quaterniond QuaternionAt(const double* wxyz) { return {wxyz[0], wxyz[1], wxyz[2], wxyz[3]}; }
Matrix3d Skew(const Vector3d& v) { return (Matrix3d() << 0, -v.z(), v.y(), v.z(), 0, -v.x(), -v.y(), v.x(), 0).finished(); }
Quaterniond Turn(const Vector3d& small) { return Quaterniond(1, small.x() / 2, small.y() / 2, small.z() / 2).normalized(); }

// Position, then quaternion. Jacobians are given by the step (dp, dθ) in their first six columns.
struct PoseManifold : ceres::Manifold {
  int AmbientSize() const override { return 7; }
  int TangentSize() const override { return 6; }
  bool Plus(const double* x, const double* step, double* moved) const override {
    Quaterniond q = (QuaternionAt(x + 3) * Turn(Vector3d(step + 3))).normalized();
    Block<7, 1>::Map(moved) << Vector3d(x) + Vector3d(step), q.w(), q.vec();
    return true;
  }
  bool PlusJacobian(const double*, double* jacobian) const override {
    Block<7, 6>::Map(jacobian).setIdentity();
    return true;
  }
  bool Minus(const double*, const double*, double*) const override { return false; }
  bool MinusJacobian(const double*, double*) const override { return false; }
};

struct ImuCost : ceres::SizedCostFunction<15, 7, 9, 7, 9> {
  double duration = Number();
  Vector3d gravity = Read<3>(), alpha = Read<3>(), beta = Read<3>();
  Quaterniond turn = QuaternionAt(Read<4>().data());
  Block<6, 1> bias = Read<6>();
  Block<9, 6> by_bias = Read<9, 6>();
  Block<15, 15> whitening = Read<15, 15>().transpose();

  bool Evaluate(const double* const* x, double* residual, double** jacobians) const override {
    Quaterniond from = QuaternionAt(x[0] + 3), between = from.conjugate() * QuaternionAt(x[2] + 3);
    Matrix3d back = from.conjugate().toRotationMatrix();
    Vector3d moved = back * (Vector3d(x[2]) - Vector3d(x[0]) - (Vector3d(x[1]) - gravity * duration / 2) * duration);
    Vector3d gained = back * (Vector3d(x[3]) - Vector3d(x[1]) + gravity * duration);
    Block<9, 1> correction = by_bias * (Block<6, 1>(x[1] + 3) - bias);
    Quaterniond error = (turn * Turn(correction.segment<3>(3))).conjugate() * between;
    Vector3d theta = error.vec() * (error.w() < 0 ? -2 : 2);
    Block<15, 1> r;
    r << moved - alpha - correction.head<3>(), theta, gained - beta - correction.tail<3>(), Block<6, 1>(x[3] + 3) - Block<6, 1>(x[1] + 3);
    Block<15, 1>::Map(residual) = whitening * r;
    if (!jacobians) return true;

    Matrix3d logarithm = Matrix3d::Identity() + Skew(theta) / 2;
    Block<15, 32> j = Block<15, 32>::Zero();
    j.block<3, 3>(0, 0) = j.block<3, 3>(6, 7) = -back;
    j.block<3, 3>(0, 16) = j.block<3, 3>(6, 23) = back;
    j.block<3, 3>(0, 3) = Skew(moved);
    j.block<3, 3>(6, 3) = Skew(gained);
    j.block<3, 3>(0, 7) = -back * duration;
    j.block<3, 3>(3, 3) = -logarithm * between.conjugate().toRotationMatrix();
    j.block<3, 3>(3, 19) = logarithm;
    j.block<9, 6>(0, 10) = -by_bias;
    j.block<6, 6>(9, 10).diagonal().setConstant(-1);
    j.block<6, 6>(9, 26).diagonal().setConstant(1);
    j = whitening * j;
    if (jacobians[0]) Block<15, 7>::Map(jacobians[0]) = j.middleCols<7>(0);
    if (jacobians[1]) Block<15, 9>::Map(jacobians[1]) = j.middleCols<9>(7);
    if (jacobians[2]) Block<15, 7>::Map(jacobians[2]) = j.middleCols<7>(16);
    if (jacobians[3]) Block<15, 9>::Map(jacobians[3]) = j.middleCols<9>(23);
    return true;
  }
};

// A landmark is (a, b, ρ): the point origin + (direction + a first + b second) / ρ.
struct Anchor {
  Vector3d origin = Read<3>(), direction = Read<3>(), first = direction.unitOrthogonal(), second = direction.cross(first);
};

// The unit-sphere residual. `lens` holds the weighted derivatives of the pixel, by directions in the body's frame.
struct CameraCost : ceres::SizedCostFunction<2, 7, 3> {
  CameraCost(const Anchor& anchor, const Vector3d& lever) : anchor(anchor), lever(lever) {}
  Anchor anchor;
  Vector3d lever;
  Block<2, 3> lens = Read<2, 3>();

  bool Evaluate(const double* const* x, double* residual, double** jacobians) const override {
    Matrix3d back = QuaternionAt(x[0] + 3).conjugate().toRotationMatrix();
    double inverse_depth = x[1][2];
    Vector3d baseline = anchor.origin - Vector3d(x[0]);
    Vector3d ray = back * (anchor.direction + anchor.first * x[1][0] + anchor.second * x[1][1] + baseline * inverse_depth);
    Vector3d point = ray - lever * inverse_depth;
    double scale = 1 / point.norm();
    Eigen::Vector2d r = lens * point * scale;
    Eigen::Vector2d::Map(residual) = r;
    if (!jacobians) return true;

    Block<2, 3> by_point = (lens - r * point.transpose() * scale) * scale, by_world = by_point * back;
    if (jacobians[0]) Block<2, 7>::Map(jacobians[0]) << -by_world * inverse_depth, by_point * Skew(ray), Eigen::Vector2d::Zero();
    if (jacobians[1]) {
      Block<2, 3>::Map(jacobians[1]) << by_world * anchor.first, by_world * anchor.second, by_world * baseline - by_point * lever;
    }
    return true;
  }
};

struct StopAt : ceres::IterationCallback {
  double target;
  ceres::CallbackReturnType operator()(const ceres::IterationSummary& step) override {
    return step.cost <= target ? ceres::SOLVER_TERMINATE_SUCCESSFULLY : ceres::SOLVER_CONTINUE;
  }
};

}  // namespace

int main(int, char** arguments) {
  input.open(arguments[1], std::ios::binary);
  const int states = Number(), landmarks = Number();
  std::vector<double> values(16 * states + 3 * landmarks);
  for (double& value : values) value = Number();
  const std::vector<double> start = values;
  auto pose = [&](int state) { return &values[16 * state]; };

  ceres::Problem problem;
  auto ordering = std::make_shared<ceres::ParameterBlockOrdering>();
  auto* manifold = new PoseManifold;
  for (int i = 0; i < states; ++i) {
    problem.AddParameterBlock(pose(i), 7, manifold);
    ordering->AddElementToGroup(pose(i), 1);
    ordering->AddElementToGroup(pose(i) + 7, 1);
    if (i > 0) problem.AddResidualBlock(new ImuCost, nullptr, pose(i - 1), pose(i - 1) + 7, pose(i), pose(i) + 7);
  }
  problem.SetParameterBlockConstant(pose(0));
  Eigen::VectorXd mean = Read<9>();
  problem.AddResidualBlock(new ceres::NormalPrior(Read<9, 9>().transpose(), mean), nullptr, pose(0) + 7);
  const Vector3d lever = Read<3>();
  for (int l = 0; l < landmarks; ++l) {
    double* landmark = &values[16 * states + 3 * l];
    ordering->AddElementToGroup(landmark, 0);
    const Anchor anchor;
    for (int count = Number(); count > 0; --count) {
      double* seen_from = pose(Number());
      problem.AddResidualBlock(new CameraCost(anchor, lever), nullptr, seen_from, landmark);
    }
  }

  StopAt stop;
  stop.target = std::atof(arguments[2]);
  for (auto method : {ceres::LEVENBERG_MARQUARDT, ceres::DOGLEG}) {
    double quickest = 1e9;
    ceres::Solver::Summary summary;
    for (int repeat = 0; repeat < 30; ++repeat) {
      std::copy(start.begin(), start.end(), values.begin());
      ceres::Solver::Options options;
      options.linear_solver_type = ceres::DENSE_SCHUR;
      options.linear_solver_ordering = std::make_shared<ceres::ParameterBlockOrdering>(*ordering);
      options.trust_region_strategy_type = method;
      options.initial_trust_region_radius = 1e12;  // Full steps from the start, as ours are.
      options.logging_type = ceres::SILENT;
      options.callbacks = {&stop};
      auto before = std::chrono::steady_clock::now();
      ceres::Solve(options, &problem, &summary);
      quickest = std::min(quickest, std::chrono::duration<double>(std::chrono::steady_clock::now() - before).count());
    }
    double cost;
    problem.Evaluate({}, &cost, nullptr, nullptr, nullptr);
    std::printf("%s %.9f %.6f %d\n", method == ceres::DOGLEG ? "dogleg" : "Levenberg-Marquardt", quickest, cost, summary.num_linear_solves);
  }
}
