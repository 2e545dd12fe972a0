#include <comoving/geometry/boundary/wall.h>

namespace comoving
{
  namespace
  {
    /** Of the domain's size: how well the corners of a formula are known. */
    constexpr double wall_round_off = 1e-7;
  } // namespace

  template <int dim>
  Wall<dim>::Wall(std::vector<Sheet<dim>> given_sheets,
                  const bool              has_axis,
                  Projection<dim>         shape,
                  WallFunction<dim>       condition,
                  const double            scale)
    : condition(std::move(condition))
    , round_off(wall_round_off * scale)
    , projection(std::move(shape))
  {
    Assert(dim == 2 || !has_axis, ExcImpossibleInDim(dim));
    for (Sheet<dim> &sheet : given_sheets)
      if (const auto &nodes = sheet.faces().nodes;
          !has_axis ||
          std::any_of(nodes.begin(), nodes.end(), [&](const auto &x) {
            return x[0] > round_off;
          }))
        sheets.push_back(std::move(sheet));

    if constexpr (dim == 2)
      {
        if (!sheets.empty())
          {
            Surface<2> all{sheets[0].faces().degree, {}, {}, {}};
            for (const Sheet<2> &sheet : sheets)
              {
                const Surface<2> &own = sheet.faces();
                AssertDimension(own.degree, all.degree);
                for (const unsigned int node : own.face_nodes)
                  all.face_nodes.push_back(all.nodes.size() + node);
                all.nodes.insert(
                  all.nodes.end(), own.nodes.begin(), own.nodes.end());
                all.groups.resize(all.n_faces() + own.n_faces());
              }
            projection = FaceIndex<2>::projection_onto(std::move(all));
          }
        if (has_axis)
          {
            axis = sheets.size();
            sheets.emplace_back(
              Surface<2>{1, {{0, 0}, {0, -scale}}, {0, 1}, {0}});
          }
        join_ends();
      }
  }

  template <int dim>
  void
  Wall<dim>::join_ends()
  {
    std::vector<std::array<Point<dim>, 2>> places;
    for (const Sheet<dim> &sheet : sheets)
      places.push_back({{sheet.at(0), sheet.at(sheet.length)}});

    ends.resize(sheets.size());
    for (unsigned int s = 0; s < sheets.size(); ++s)
      for (const bool is_last : {false, true})
        {
          End              &end   = ends[s][is_last];
          const Point<dim> &place = places[s][is_last];
          end.is_on_axis          = axis && s != axis && place[0] <= round_off;
          for (unsigned int other = 0; other < sheets.size(); ++other)
            if (s != axis && other != axis && !end.is_on_axis &&
                place.distance(places[other][!is_last]) <= round_off)
              end.neighbour = other;
          end.is_open = sheets[s].is_plane && !end.neighbour && !end.is_on_axis;
        }
  }

  template <int dim>
  double
  Wall<dim>::distance(const unsigned int sheet, const Point<dim> &point) const
  {
    const auto foot = sheets.at(sheet).foot(point);
    return point.distance(foot.position) +
           (dim == 2 && end_of(sheet, foot.arc > 0).is_open ? 0 :
                                                              foot.overshoot);
  }

  template <int dim>
  unsigned int
  Wall<dim>::sheet_at(const std::vector<Point<dim>>    &points,
                      const std::optional<unsigned int> group) const
  {
    Assert(!sheets.empty() && !points.empty(), ExcEmptyObject());
    const bool has_group =
      std::any_of(sheets.begin(), sheets.end(), [&](const Sheet<dim> &sheet) {
        return sheet.group == group;
      });

    // Of sheets in one plane, the first serves for all.
    unsigned int best  = 0;
    double       least = std::numeric_limits<double>::infinity();
    for (unsigned int s = 0; s < sheets.size(); ++s)
      if (!has_group || sheets[s].group == group || s == axis)
        {
          double sum = round_off;
          for (std::size_t i = 0; i < points.size() && sum < least; ++i)
            sum += distance(s, points[i]);
          if (sum < least)
            std::tie(best, least) = std::pair(s, sum - round_off);
        }
    return best;
  }

  template <int dim>
  std::optional<Point<dim>>
  Wall<dim>::nearest(const Point<dim> &point) const
  {
    return projection ? std::optional(projection(point)) : std::nullopt;
  }

  template class Wall<2>;
  template class Wall<3>;
} // namespace comoving
