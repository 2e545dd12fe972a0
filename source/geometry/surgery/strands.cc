#include <comoving/geometry/boundary/measures.h>
#include <comoving/geometry/shapes/curve.h>
#include <comoving/geometry/surgery/strands.h>

namespace comoving
{
  Strands::Strands(const Surface<2> &surface)
    : surface(surface)
    , index(surface)
    , owners(surface.n_faces())
  {
    for (const std::vector<unsigned int> &faces : surface.components())
      {
        Strand strand{faces,
                      {0.},
                      surface.face(faces.back())[surface.degree] ==
                        surface.face(faces[0])[0],
                      box_around(surface, faces).diagonal()};
        for (const unsigned int f : faces)
          {
            owners[f] = {all.size(), strand.joints.size() - 1};
            double s  = strand.length();
            for (unsigned int i = 0; i < surface.degree; ++i)
              s += surface.nodes[surface.face(f)[i]].distance(
                surface.nodes[surface.face(f)[i + 1]]);
            strand.joints.push_back(s);
          }
        all.push_back(std::move(strand));
      }
  }

  std::pair<unsigned int, Point<1>>
  Strands::locate(const Place &place) const
  {
    const auto &[faces, joints, is_closed, size] = (*this)[place];
    const double s =
      is_closed ?
        place.s - joints.back() * std::floor(place.s / joints.back()) :
        std::clamp(place.s, 0., joints.back());
    const std::size_t k =
      std::upper_bound(joints.begin() + 1, joints.end() - 1, s) -
      joints.begin() - 1;
    return {faces[k], Point<1>((s - joints[k]) / (joints[k + 1] - joints[k]))};
  }

  Strands::Place
  Strands::place_of(const unsigned int face, const Point<1> &unit_point) const
  {
    const auto [strand, k]            = owners[face];
    const std::vector<double> &joints = all[strand].joints;
    return {strand,
            (1 - unit_point[0]) * joints[k] + unit_point[0] * joints[k + 1]};
  }

  Point<2>
  Strands::position(const Place &place) const
  {
    // An end must stay on the axis to the last bit.
    const auto [face, unit_point] = locate(place);
    if (unit_point[0] == 0 || unit_point[0] == 1)
      return surface
        .nodes[surface.face(face)[unit_point[0] == 0 ? 0 : surface.degree]];
    return surface.evaluate(face, unit_point).position;
  }

  Tensor<1, 2>
  Strands::inward(const Place &place) const
  {
    const auto [face, unit_point] = locate(place);
    const Tensor<1, 2> tangent = surface.evaluate(face, unit_point).tangents[0];
    return left_of(tangent) / tangent.norm();
  }

  std::pair<Strands::Place, double>
  Strands::nearest(const Point<2> &point) const
  {
    const auto foot = index.nearest(point);
    return {place_of(foot.face, foot.unit_point), foot.distance};
  }

  double
  Strands::distance_along(const Place &a, const Place &b) const
  {
    if (a.strand != b.strand)
      return std::numeric_limits<double>::infinity();
    return std::abs((*this)[a].is_closed ?
                      std::remainder(a.s - b.s, (*this)[a].length()) :
                      a.s - b.s);
  }

  bool
  Strands::is_end(const Place &place) const
  {
    return !(*this)[place].is_closed &&
           (place.s <= 0 || place.s >= (*this)[place].length());
  }
} // namespace comoving
