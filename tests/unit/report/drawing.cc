#include <comoving/report/chart.h>
#include <comoving/report/mesh_picture.h>
#include <comoving/report/page.h>
#include <comoving/report/plots.h>
#include <comoving/report/svg.h>

#include <gtest/gtest.h>

#include <algorithm>
#include <cmath>
#include <random>
#include <set>

namespace comoving::report
{
  namespace
  {
    bool
    mentions(const std::string &text, const std::string &part)
    {
      return text.find(part) != std::string::npos;
    }

    /** The field x + 2 y on the unit square. */
    Raster
    sloping_field()
    {
      Raster               raster({{0., 0.}, {1., 1.}}, 400 * 400);
      const Raster::Sample a{{0., 0.}, 0}, b{{1., 0.}, 1}, c{{1., 1.}, 3},
        d{{0., 1.}, 2};
      raster.paint(a, b, c);
      raster.paint(a, d, c);
      return raster;
    }
  } // namespace

  TEST(ReportAxis, HasShortDistinctLabelsInAnyUnits)
  {
    for (const double unit : {1e-30, 1e-3, 1., 1e3, 1e9})
      for (const double centre : {0., 0.3, -47., 3141592.6, 1e10})
        for (const double half : {0., 0.11, 1., 2.6})
          {
            const Range           range = {unit * (centre - half),
                                           unit * (centre + half)};
            const Axis            axis  = Axis::linear("a", range);
            std::set<std::string> labels;
            for (const Axis::Tick &tick : axis.ticks)
              {
                labels.insert(tick.label);
                EXPECT_NEAR(axis.fraction(tick.value), 0.5, 0.501);
                EXPECT_FALSE(mentions(tick.label, "e")) << tick.label;
              }
            EXPECT_EQ(labels.size(), axis.ticks.size());
            EXPECT_GE(labels.size(), 2);
            EXPECT_LE(labels.size(), 8);
            EXPECT_LT(axis.label_width(), 65);
          }
  }

  TEST(ReportAxis, HasTwoTicksEvenIfItIsShort)
  {
    for (const double half : {0.3, 0.99, 1.9, 4.9, 930.})
      EXPECT_GE(Axis::linear("a", {-half, half}, 1).ticks.size(), 2) << half;
  }

  TEST(ReportAxis, PutsTheFactorAndTheOffsetInTheTitle)
  {
    const Axis small = Axis::linear("a", {-2e-3, 2e-3}, 4);
    EXPECT_EQ(small.title, "a / " + svg::power_of_ten(-3));
    EXPECT_EQ(small.ticks.front().label, "−2");

    const Axis narrow = Axis::linear("a", {3.14159, 3.14159004}, 5);
    EXPECT_EQ(narrow.title, "(a − 3.14159) / " + svg::power_of_ten(-8));
    EXPECT_EQ(narrow.ticks[1].label, "1");
    EXPECT_NEAR(narrow.ticks[1].value, 3.14159001, 1e-14);
  }

  TEST(ReportAxis, LabelsLogarithmicScalesOfAnyLength)
  {
    for (const double ratio : {1., 1.5, 9., 80., 1e6, 1e40})
      for (const double lower : {1e-12, 0.011, 0.3, 0.6})
        {
          const Axis axis     = Axis::logarithmic("a", {lower, lower * ratio});
          const auto n_labels = std::count_if(
            axis.ticks.begin(), axis.ticks.end(), [](const Axis::Tick &tick) {
              return !tick.label.empty();
            });
          EXPECT_GE(n_labels, 2) << lower << ' ' << ratio;
          EXPECT_LE(n_labels, 9);
        }
  }

  TEST(ReportChart, DrawsACubicThroughItsPoints)
  {
    // y = x^3 has the control points (1/3, 0) and (2/3, 0).
    const Chart chart = Chart::map({{0., 0.}, {1., 1.}}, Plane());
    const Curve cubic{
      {{0., 0.}, {1. / 3, 1. / 27}, {2. / 3, 8. / 27}, {1., 1.}}, true};
    const auto place = [&](const double x, const double y) {
      return svg::place(chart.to_pixel({x, y}));
    };
    EXPECT_EQ(chart.path_data(cubic),
              'M' + place(0, 0) + 'C' + place(1. / 3, 0) + ' ' +
                place(2. / 3, 0) + ' ' + place(1, 1));
  }

  TEST(ReportChart, HasEqualScalesOnBothAxes)
  {
    const Chart chart = Chart::map({{0., 1.}, {5e-3, 1.0001}}, Plane());
    const auto step = chart.to_pixel({1e-4, 1.0001}) - chart.to_pixel({0., 1.});
    EXPECT_NEAR(step[0], -step[1], 1e-6);
  }

  TEST(ReportRaster, TracesALevelLineWhereItIs)
  {
    const Curves contours = sloping_field().contours(2.2);
    ASSERT_EQ(contours.size(), 1);
    const std::vector<Point<2>> &points = contours[0].points;
    double                       area   = 0;
    for (std::size_t i = 1; i < points.size(); ++i)
      area +=
        (points[i - 1][0] * points[i][1] - points[i][0] * points[i - 1][1]) / 2;
    EXPECT_NEAR(area, 0.8 * 0.4 / 2, 1e-4);
    EXPECT_LT(points.size(), 10);
  }

  TEST(ReportMeshPicture, StaysSmallForAFieldOfNoise)
  {
    MeshSample sample;
    sample.moving_boundary = {
      {{{0., 0.}, {1., 0.}, {1., 1.}, {0., 1.}, {0., 0.}}}};
    sample.u = sloping_field();
    std::mt19937 random(1);
    for (double &value : sample.u.values)
      value = random() % 1000;
    const Figure figure = draw_mesh(sample, "mesh", "The mesh");
    EXPECT_LT(figure.svg.size(), 600'000);
    EXPECT_TRUE(mentions(figure.caption, "coloured by u"));
  }

  TEST(ReportMeshPicture, JoinsOpenArcsForTheFillAlone)
  {
    const Curve left{{{0., 1.}, {0., 0.}}},
      right{{{1., 0.}, {1.2, 0.5}, {1., 1.}}}, bottom{{{0., 0.}, {1., 0.}}},
      top{{{1., 1.}, {0., 1.}}};
    MeshSample sample;
    sample.moving_boundary = {left, right};
    sample.fixed_boundary  = {top, bottom};
    const Chart chart      = Chart::map({{0., 0.}, {1.2, 1.}}, Plane());
    std::string loop       = chart.path_data(left);
    for (const Curve &arc : {bottom, right, top})
      loop += 'L' + chart.path_data(arc).substr(1);

    const std::string picture = draw_mesh(sample, "mesh", "The mesh").svg;
    EXPECT_TRUE(mentions(picture, '"' + loop + "\" clip-rule"));
    EXPECT_TRUE(
      mentions(picture, '"' + chart.path_data(sample.moving_boundary) + '"'));
    EXPECT_FALSE(mentions(chart.path_data(sample.moving_boundary), "Z"));
  }

  TEST(ReportPlayer, LeavesAnOpenArcUnfilled)
  {
    Film<2> film;
    film.frames.resize(2);
    film.frames[1].outline = {{{{0., 0.}, {1., 0.}, {1., 1.}}}};
    const auto is_filled   = [&] {
      return mentions(FilmPictures<2>(film, {}, Clock::time).animation(),
                      "fill-rule");
    };
    EXPECT_FALSE(is_filled());
    film.frames[1].outline[0].points.emplace_back(0., 0.);
    EXPECT_TRUE(is_filled());
  }

  TEST(ReportPlots, StaySmallForAMillionSteps)
  {
    std::vector<Statistics> history(1'000'000);
    for (std::size_t i = 0; i < history.size(); ++i)
      history[i] = {
        i, 1e-6 * i, 1e-6, 1. + i % 7, 1, 0, i == 5 ? NAN : 0.5, {}};
    const std::vector<Figure> figures = draw_histories(history, 2, Clock::time);
    ASSERT_EQ(figures.size(), 4);
    for (const Figure &figure : figures)
      EXPECT_LT(figure.svg.size(), 40'000) << figure.name;
  }

  TEST(ReportPlots, ShowWhatAStudyVariesWithItsSlope)
  {
    std::vector<StudyRow> rows;
    for (const double epsilon : {0.1, 0.01})
      for (const unsigned int level : {0, 1, 2})
        {
          const double h = std::pow(0.5, level);
          rows.push_back({level, epsilon, h, 0.1, 9, Status::finished, {}, {}});
          rows.back().errors.boundary = epsilon * h * h * h;
        }
    rows.back().errors = {}; // an unstable run

    const std::vector<Figure> figures = draw_study(rows);
    ASSERT_EQ(figures.size(), 2);
    EXPECT_EQ(figures[0].name, "study-boundary-mesh-size");
    EXPECT_TRUE(mentions(figures[0].svg, "slope 3"));
    EXPECT_TRUE(mentions(figures[0].svg, " = 0.01"));
    EXPECT_EQ(figures[1].name, "study-boundary-epsilon");
    EXPECT_TRUE(mentions(figures[1].svg, "slope 1"));
    EXPECT_FALSE(mentions(figures[1].svg, "slope 3"));
  }

  TEST(ReportPage, KeepsTheUsersTextAsTextAndShort)
  {
    const std::string markup = "</title><b a='\"'>&amp;";
    Page              page;
    page.title      = markup;
    page.parameters = {{markup, markup + std::string(5'000'000, '1')}};
    Summary summary;
    summary.message = markup;

    const std::string html = page.to_html(summary);
    EXPECT_FALSE(mentions(html, "<b "));
    EXPECT_TRUE(mentions(html, "&#60;b a=&#39;&#34;&#39;&#62;&#38;amp;"));
    EXPECT_LT(html.size(), 10'000);
  }
} // namespace comoving::report
