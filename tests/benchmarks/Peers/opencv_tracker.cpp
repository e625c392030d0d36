// Corner detection and pyramidal Lucas-Kanade with OpenCV, on one thread, as visual-inertial front ends use them.
// Usage: opencv_tracker FRAMES WIDTH HEIGHT TRACKS, where FRAMES holds raw grey images one after another.
// Prints for each frame its seconds, its number of tracks, and the seconds before corner detection.
#include <chrono>
#include <cmath>
#include <cstdio>
#include <fstream>
#include <string>
#include <vector>

#include <opencv2/imgproc.hpp>
#include <opencv2/video/tracking.hpp>

namespace {

using Points = std::vector<cv::Point2f>;
using Pyramid = std::vector<cv::Mat>;

const cv::Size kWindow(15, 15);
constexpr int kTopLevel = 3;

// The points that reach the new image and find their way back.
Points Follow(const Pyramid& from, const Pyramid& to, const Points& points) {
  Points moved, back = points, kept;
  std::vector<uchar> found, found_back;
  const cv::TermCriteria stop(cv::TermCriteria::COUNT | cv::TermCriteria::EPS, 30, 0.01);
  cv::calcOpticalFlowPyrLK(from, to, points, moved, found, cv::noArray(), kWindow, kTopLevel, stop);
  cv::calcOpticalFlowPyrLK(to, from, moved, back, found_back, cv::noArray(), kWindow, 1, stop, cv::OPTFLOW_USE_INITIAL_FLOW);
  const cv::Rect2f image(0, 0, to[0].cols, to[0].rows);
  for (size_t i = 0; i < points.size(); ++i) {
    if (found[i] && found_back[i] && cv::norm(back[i] - points[i]) < 0.5 && image.contains(moved[i])) kept.push_back(moved[i]);
  }
  return kept;
}

void Refill(const cv::Mat& image, int wanted, Points& points) {
  const int spacing = 0.5 * std::sqrt(image.total() / wanted);
  cv::Mat free(image.size(), CV_8U, cv::Scalar(255));
  for (const auto& point : points) cv::circle(free, point, spacing, 0, cv::FILLED);
  Points corners;
  cv::goodFeaturesToTrack(image, corners, wanted - points.size(), 0.01, spacing, free);
  points.insert(points.end(), corners.begin(), corners.end());
}

}  // namespace

int main(int argc, char** argv) {
  if (argc != 5) return 2;
  cv::setNumThreads(1);
  std::ifstream frames(argv[1], std::ios::binary);
  cv::Mat image(std::stoi(argv[3]), std::stoi(argv[2]), CV_8U);
  const int wanted = std::stoi(argv[4]);
  Pyramid previous, current;
  Points points;
  while (frames.read(image.ptr<char>(), image.total())) {
    const auto start = std::chrono::steady_clock::now();
    const auto elapsed = [&] { return std::chrono::duration<double>(std::chrono::steady_clock::now() - start).count(); };
    cv::buildOpticalFlowPyramid(image, current, kWindow, kTopLevel);
    if (!points.empty()) points = Follow(previous, current, points);
    const double flow = elapsed();
    if (points.size() < 0.92 * wanted) Refill(image, wanted, points);
    std::swap(previous, current);
    std::printf("%.9f %zu %.9f\n", elapsed(), points.size(), flow);
  }
}
