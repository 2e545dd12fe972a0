#include <comoving/geometry/boundary/measures.h>
#include <comoving/geometry/boundary/tagged_surface.h>
#include <comoving/geometry/surgery/vacated_wall.h>

#include <map>
#include <set>

namespace comoving
{
  namespace
  {
    /** The fixed faces of one phase that the @p part shuts off, if any. */
    std::vector<unsigned int>
    faces_under(const Surface<3>                &part,
                const Surface<3>                &fixed,
                const std::vector<unsigned int> &phases)
    {
      // What lies around the part is far larger.
      constexpr double most_times_the_part = 2;
      for (const unsigned int phase : {0, 1})
        {
          std::vector<unsigned int> own;
          for (unsigned int f = 0; f < phases.size(); ++f)
            if (phases[f] == phase)
              own.push_back(f);
          const Surface<3>          side = part_of(fixed, own);
          std::vector<unsigned int> under;
          for (const std::vector<unsigned int> &faces : side.components())
            if (box_around(side, faces).diagonal() <
                  most_times_the_part * part.diameter() &&
                TaggedSurface<3>(part, part_of(side, faces))
                    .components()
                    .size() == 1)
              for (const unsigned int f : faces)
                under.push_back(own[f]);
          if (!under.empty())
            return under;
        }
      return {};
    }

    /** The nodes of each edge of a @p part that only one face has, in the sense
     * of that face. */
    std::vector<std::vector<Point<3>>>
    rim_edges(const Surface<3> &part)
    {
      const int p = part.degree, last = p * (p + 2);
      std::map<std::pair<unsigned int, unsigned int>, std::vector<Point<3>>>
        edges;
      for (unsigned int f = 0; f < part.n_faces(); ++f)
        for (const auto &[first, stride] :
             {std::pair(0, 1), {p, p + 1}, {last, -1}, {last - p, -p - 1}})
          if (const unsigned int a = part.face(f)[first],
              b                    = part.face(f)[first + p * stride];
              edges.erase({b, a}) == 0)
            for (int i = 0; i <= p; ++i)
              edges[{a, b}].push_back(
                part.nodes[part.face(f)[first + i * stride]]);

      std::vector<std::vector<Point<3>>> rim;
      rim.reserve(edges.size());
      for (const auto &entry : edges)
        rim.push_back(entry.second);
      return rim;
    }

  } // namespace

  void
  close_hole(const Surface<3> &part, const Wall<3> &wall, Surface<3> &fixed)
  {
    const auto                rim = rim_edges(part);
    std::vector<unsigned int> sheets;
    Point<3>                  apex;
    for (const std::vector<Point<3>> &edge : rim)
      {
        sheets.push_back(wall.sheet_at(edge));
        apex += edge[0] / double(rim.size());
      }
    // Enough to reach round-off between sheets at 45 degrees.
    constexpr unsigned int n_rounds = 50;
    for (unsigned int round = 0; round < n_rounds; ++round)
      for (const unsigned int sheet :
           std::set<unsigned int>(sheets.begin(), sheets.end()))
        apex = wall.sheets[sheet].foot(apex).position;

    const unsigned int p         = fixed.degree;
    const auto         number_of = [&](const Point<3> &point) {
      const std::size_t number =
        std::find(fixed.nodes.begin(), fixed.nodes.end(), point) -
        fixed.nodes.begin();
      if (number == fixed.nodes.size())
        fixed.nodes.push_back(point);
      return number;
    };
    for (std::size_t e = 0; e < rim.size(); ++e)
      {
        const Sheet<3> &sheet = wall.sheets[sheets[e]];
        for (unsigned int j = 0; j <= p; ++j)
          for (const Point<3> &start : rim[e])
            fixed.face_nodes.push_back(number_of(
              j == 0 ? start :
              j == p ? apex :
                       sheet
                         .foot(start + LagrangeBasis::of_degree(p).points[j] *
                                         (apex - start))
                         .position));
        fixed.groups.push_back(sheet.group);
      }
  }

  void
  vacate_wall(const Surface<3>          &part,
              const Wall<3>             &wall,
              const bool                 has_both_sides,
              Surface<3>                &fixed,
              std::vector<unsigned int> &phases)
  {
    AssertDimension(phases.size(), fixed.n_faces());
    const std::vector<unsigned int> under = faces_under(part, fixed, phases);
    if (has_both_sides)
      for (const unsigned int f : under)
        phases[f] = 1 - phases[f];
    else if (under.empty())
      close_hole(part, wall, fixed);
    else
      {
        std::vector<unsigned int> wet;
        for (unsigned int f = 0; f < fixed.n_faces(); ++f)
          if (std::count(under.begin(), under.end(), f) == 0)
            wet.push_back(f);
        fixed = part_of(fixed, wet);
      }
    phases.resize(fixed.n_faces());
  }
} // namespace comoving
