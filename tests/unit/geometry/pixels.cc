#include <comoving/geometry/shapes/pixels.h>

#include <gtest/gtest.h>

#include <sstream>

#include "meshed.h"

namespace comoving::shapes
{
  namespace
  {
    using Points = std::vector<Point<2>>;

    double
    radius_of_blob(const double theta)
    {
      return 1 + 0.2 * std::cos(3 * theta);
    }

    /** The nearest points of the unit grid along a blob of that @p size. */
    Points
    traced_blob(const double size, const bool has_diagonals)
    {
      Points points;
      for (unsigned int k = 0; k < 100 * size; ++k)
        {
          const double   theta = 2 * numbers::PI * k / (100 * size);
          const double   r     = size * radius_of_blob(theta);
          const Point<2> next(std::round(r * std::cos(theta)),
                              std::round(r * std::sin(theta)));
          if (has_diagonals && points.size() > 1 &&
              next.distance(points[points.size() - 2]) == std::sqrt(2.))
            points.pop_back();
          if (!has_diagonals && !points.empty() &&
              next.distance(points.back()) > 1)
            points.emplace_back(next[0], double(points.back()[1]));
          if (points.empty() || next != points.back())
            points.push_back(next);
        }
      points.pop_back();
      return points;
    }

    double
    area_inside(const Points &points)
    {
      double area = 0;
      for (std::size_t i = 1; i + 1 < points.size(); ++i)
        area += cross(points[i] - points[0], points[i + 1] - points[0]) / 2;
      return area;
    }

    testing_shapes::Entries
    entries_for(const std::string &shape, const Points &points)
    {
      std::ostringstream text;
      text.precision(17);
      for (const Point<2> &point : points)
        text << point[0] << ", " << point[1] << "; ";
      return testing_shapes::moving(shape, text.str());
    }
  } // namespace

  TEST(Pixels, StairsOfAnySizeBecomeTheShapeUnderThem)
  {
    const Point<2> offset(5.3, -77), pixel(0.0137, 0.02);
    for (const double size : {20, 60, 400})
      for (const bool has_diagonals : {false, true})
        {
          SCOPED_TRACE(size);
          Points points = traced_blob(size, has_diagonals);
          for (Point<2> &point : points)
            for (unsigned int d = 0; d < 2; ++d)
              point[d] =
                std::round(1e4 * (offset[d] + pixel[d] * point[d])) / 1e4;

          const testing_shapes::Meshed<2> meshed(
            entries_for(has_diagonals ? "spline" : "polygon", points));
          EXPECT_LT(meshed.n_cells(), 600);
          EXPECT_NEAR(meshed.enclosed() / area_inside(points), 1, 1e-6);
          EXPECT_TRUE(meshed.geometry.warnings().empty());
          for (const Point<2> &node : meshed.boundary().nodes)
            {
              const double x = (node - offset)[0] / pixel[0],
                           y = (node - offset)[1] / pixel[1];
              ASSERT_NEAR(
                std::hypot(x, y), size * radius_of_blob(std::atan2(y, x)), 1);
            }
        }
  }

  TEST(Pixels, AContourBetweenPixelsHasTheirSize)
  {
    const Points corners = traced_blob(30, false);
    Points       middles;
    for (std::size_t i = 0; i < corners.size(); ++i)
      middles.push_back((corners[i] + corners[(i + 1) % corners.size()]) / 2);
    EXPECT_EQ(find_pixel(middles), Point<2>(1, 1));
  }

  TEST(Pixels, TypedStairsAndCombsStay)
  {
    Points stairs = {{0, 0}}, comb = {{0, -5}};
    for (double k = 0; k < 8; ++k)
      stairs.insert(stairs.end(), {{8 - k, k}, {8 - k, k + 1}});
    stairs.emplace_back(0, 8);
    for (double k = 0; k < 40; k += 2)
      comb.insert(comb.end(), {{k, 1}, {k + 1, 1}, {k + 1, 0}, {k + 2, 0}});
    comb.emplace_back(40, -5);
    EXPECT_FALSE(find_pixel(stairs));
    EXPECT_FALSE(find_pixel(comb));
  }

  TEST(Pixels, CoarseStairsGetAWarningAndCanBeKept)
  {
    using testing_shapes::Meshed;
    const Points points  = traced_blob(8, false);
    auto         entries = entries_for("polygon", points);
    EXPECT_EQ(Meshed<2>(entries).geometry.warnings().size(), 1U);

    entries.push_back("Moving boundary/Pixel size=0");
    const Meshed<2> kept(entries);
    EXPECT_TRUE(kept.geometry.warnings().empty());
    for (const Point<2> &node : kept.boundary().nodes)
      ASSERT_LT(std::min(std::abs(std::remainder(node[0], 1)),
                         std::abs(std::remainder(node[1], 1))),
                1e-9);

    entries.push_back("Moving boundary/Pixel size=50");
    EXPECT_THROW(Meshed<2>{entries}, InputError);
  }
} // namespace comoving::shapes
