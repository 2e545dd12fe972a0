#include <comoving/driver/end_shift.h>
#include <comoving/geometry/boundary/measures.h>

namespace comoving
{
  std::vector<unsigned int>
  faces_from(const Surface<2> &curve, const unsigned int end)
  {
    for (std::vector<unsigned int> &faces : curve.components())
      {
        if (curve.face(faces.back())[curve.degree] == end)
          return {faces.rbegin(), faces.rend()};
        if (curve.face(faces[0])[0] == end)
          return faces;
      }
    Assert(false, ExcMessage("The node is no end of the curve."));
    return {};
  }

  EndShift::EndShift(Surface<2>        &curve,
                     const unsigned int end,
                     const double       least_width)
    : curve(curve)
    , end(end)
    , faces(faces_from(curve, end))
    , places{{end, 0}}
  {
    const bool is_reversed = curve.face(faces[0])[0] != end;
    for (const unsigned int f : faces)
      for (unsigned int k = 1; k <= curve.degree; ++k)
        {
          const unsigned int node =
            curve.face(f)[is_reversed ? curve.degree - k : k];
          const auto [last, distance] = places.back();
          places.emplace_back(
            node, distance + curve.nodes[node].distance(curve.nodes[last]));
        }

    // The faces must be able to follow the bend, and the other end must stay.
    constexpr std::size_t least_faces = 4;
    constexpr double      most_share  = 0.4;
    width                             = std::min(
      std::max(
        least_width,
        places[std::min(least_faces, faces.size()) * curve.degree].second),
      most_share * places.back().second);
    for (auto &place : places)
      place.second = std::min(place.second / width, 1.);

    normal =
      curve.evaluate(faces[0], Point<1>(is_reversed ? 1 : 0)).area_vector();
    normal /= normal.norm();
  }

  double
  EndShift::way_for(const double turn) const
  {
    // The flow itself would bend the curve about so.
    constexpr double share = 0.15;
    return share * width * std::abs(turn);
  }

  void
  EndShift::apply(const Point<2> &corner,
                  const Point<2> &goal,
                  const double    turn)
  {
    Assert(std::abs(turn) <= most_turn, ExcMessage("The turn is too large."));
    const auto area = [&] { return cone_volume(curve, faces, corner); };
    const auto add  = [&](const Tensor<1, 2> &vector, const auto &profile) {
      for (const auto &[node, s] : places)
        curve.nodes[node] += std::pow(1 - s * s, 3) * profile(s) * vector;
    };
    const double old_area = area();

    // These two profiles have no mean, so only a trace is left for the third.
    add(goal - curve.nodes[end], [](const double s) { return 1 - 9 * s * s; });
    add(-std::tan(turn) * width * normal,
        [](const double s) { return s * (1 - 5 * s * s); });
    curve.nodes[end] = goal;

    // Along one direction, the area is linear in the height.
    const auto       bulge       = [](const double s) { return s * s; };
    constexpr double trial_share = 1e-2;
    const double     excess      = area() - old_area;
    add(trial_share * width * normal, bulge);
    const double gain = area() - old_area - excess;
    add(-(1 + excess / gain) * trial_share * width * normal, bulge);
  }
} // namespace comoving
