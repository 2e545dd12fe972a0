#include <comoving/base/format.h>
#include <comoving/geometry/boundary/contact.h>
#include <comoving/geometry/planar/region.h>
#include <comoving/geometry/shapes/surface_curves.h>
#include <comoving/geometry/shapes/wall_curves.h>

namespace comoving
{
  namespace
  {
    void
    refuse_contact(const std::vector<Outline> &outlines)
    {
      // Of the shortest outline. Faces must be far longer than such a gap, or
      // the crowded samples at a corner would seem to touch.
      constexpr double least_gap = 1e-7, least_face = 300 * least_gap;
      double           length = outlines[0].length();
      for (const Outline &outline : outlines)
        length = std::min(length, outline.length());

      const auto describe = [](const Contact<2>  &contact,
                               const std::string &other) {
        return (contact.gap > 0 ? " boundary touches " :
                                  " boundary touches or crosses ") +
               other + " near " + brief(contact.place) + ". ";
      };
      const std::string advice = "Each curve must be a simple loop: check the "
                                 "formula, or the order of the points.";

      // The search below leaves out pairs of fixed faces.
      for (const Outline &outline : outlines)
        if (outline.curve.has(FaceKind::fixed))
          if (const auto contact =
                find_contact(as_surface({outline}, 2, least_face * length)
                               .part(FaceKind::fixed),
                             {},
                             least_gap * length))
            throw MeshingError(FaceKind::fixed,
                               "The fixed" + describe(*contact, "itself") +
                                 advice);

      if (const auto contact = find_contact(
            as_surface(outlines, 2, least_face * length), least_gap * length))
        throw MeshingError(
          FaceKind::moving,
          "The moving" +
            (contact->with_fixed_boundary ?
               describe(*contact, "the fixed boundary") +
                 "Keep the two apart, or let them cross at an angle and set "
                 "the moving boundary's Domain side." :
               describe(*contact, "itself") + advice));
    }
  } // namespace

  std::vector<Outline::Arc>
  Region::arcs(const Outline &outline, const double size) const
  {
    // A face takes the condition at its center, so one that changes within half
    // an edge of a corner is meant to change there.
    std::vector<Outline::Arc> result = outline.arcs(size);
    split_at_jumps(result, outline, wall_data.condition, size / 2, true);
    if (outline.curve.has(FaceKind::moving))
      split_at_jumps(result, outline, wall_data.contact_angle, 0, false);
    return result;
  }

  Region::Region(const std::vector<Curve> &curves, WallData<2> wall_data)
    : outlines(curves.begin(), curves.end())
    , wall_data(std::move(wall_data))
  {
    Assert(!curves.empty(), ExcEmptyObject());
    std::vector<Box<2>> boxes(outlines.size());
    Box<2>              box;
    for (unsigned int i = 0; i < outlines.size(); ++i)
      {
        for (const CurveSample &sample : outlines[i].samples)
          boxes[i].include(sample.x);
        box.include(boxes[i]);
      }
    center   = box.middle();
    diameter = box.diagonal();

    std::vector<std::vector<unsigned int>> around(outlines.size());
    for (unsigned int i = 0; i < outlines.size(); ++i)
      for (unsigned int j = 0; j < outlines.size(); ++j)
        if (const Point<2> &point = outlines[i].samples[0].x;
            j != i && boxes[j].distance(point) == 0 &&
            encloses(outlines[j].samples, point))
          around[i].push_back(j);

    bool has_fixed = false, has_moving = false, are_nested = false;
    for (unsigned int i = 0; i < outlines.size(); ++i)
      {
        Outline   &outline = outlines[i];
        const bool is_hole = around[i].size() % 2 == 1;

        // A hole needs only a few edges, and a part needs room for cells
        // inside.
        constexpr double edges_of_hole = 2.5, edges_of_part = 10;
        if (outline.length() <
            (is_hole ? edges_of_hole : edges_of_part) * finest_edge * diameter)
          throw outline.error(
            "The curve near " + brief(outline.samples[0].x) + " is only " +
            brief(outline.length(), 2) + " long, in a domain from " +
            brief(box.lower) + " to " + brief(box.upper) +
            ". Make it at least a millionth as long as that is wide.");

        const double inside =
          outline.area_over_chord(0, outline.curve.n_pieces);
        if ((inside < 0) != is_hole)
          outline.reverse();
        area += (is_hole ? -1 : 1) * std::abs(inside);

        const bool is_fixed = outline.curve.has(FaceKind::fixed);
        has_fixed |= is_fixed;
        has_moving |= outline.curve.has(FaceKind::moving);
        are_nested |= is_fixed && outline.curve.has(FaceKind::moving);
        outer_outline.push_back(i);
        for (const unsigned int j : around[i])
          {
            are_nested |= curves[j].has(FaceKind::fixed) != is_fixed;
            if (is_hole && around[j].size() + 1 == around[i].size())
              outer_outline.back() = j;
          }
      }

    refuse_contact(outlines);
    if (has_fixed && has_moving && !are_nested)
      throw MeshingError::side_by_side();
  }
} // namespace comoving
