#include <comoving/base/format.h>
#include <comoving/geometry/contact.h>
#include <comoving/geometry/planar/region.h>

namespace comoving
{
  namespace
  {
    BoxTree<2>::Box
    box_around(const Outline &outline)
    {
      BoxTree<2>::Box box(outline.samples[0].x, outline.samples[0].x);
      for (const CurveSample &sample : outline.samples)
        box.merge({sample.x, sample.x});
      return box;
    }

    /** Parabolas through the samples of the moving or the fixed outlines. */
    Surface<2>
    as_surface(const std::vector<Outline> &outlines,
               const bool                  moving,
               const double                shortest_face)
    {
      Surface<2> surface;
      surface.degree = 2;
      for (const Outline &outline : outlines)
        if (outline.is_moving == moving)
          {
            const unsigned int first = surface.nodes.size();
            for (std::size_t i = 0, j = 1; j < outline.samples.size(); ++j)
              if (j + 1 == outline.samples.size() ||
                  std::min(outline.lengths[j] - outline.lengths[i],
                           outline.length() - outline.lengths[j]) >
                    shortest_face)
                {
                  const unsigned int n = surface.nodes.size();
                  surface.nodes.push_back(outline.samples[i].x);
                  surface.nodes.push_back(
                    outline.at((outline.lengths[i] + outline.lengths[j]) / 2));
                  surface.face_nodes.insert(surface.face_nodes.end(),
                                            {n, n + 1, n + 2});
                  surface.groups.push_back(0);
                  i = j;
                }
            surface.face_nodes.back() = first;
          }
      return surface;
    }

    void
    refuse_contact(const std::vector<Outline> &outlines)
    {
      using Culprit = MeshingError::Culprit;

      double gap = outlines[0].length();
      for (const Outline &outline : outlines)
        gap = std::min(gap, 1e-7 * outline.length());
      const Surface<2> moving = as_surface(outlines, true, 300 * gap);
      const Surface<2> fixed  = as_surface(outlines, false, 300 * gap);

      const auto describe = [](const Contact<2>  &contact,
                               const std::string &other) {
        return (contact.gap > 0 ? " boundary touches " :
                                  " boundary touches or crosses ") +
               other + " near " + brief(contact.place) + ". ";
      };
      const std::string advice =
        "Each curve must be a simple loop: check the formula, or the order of "
        "the points.";

      // The search below leaves out pairs of fixed faces.
      for (const Outline &outline : outlines)
        if (!outline.is_moving)
          if (const auto contact =
                find_contact(as_surface({outline}, false, 300 * gap), {}, gap))
            throw MeshingError(Culprit::fixed_boundary,
                               "The fixed" + describe(*contact, "itself") +
                                 advice);

      if (const auto contact = find_contact(moving, fixed, gap))
        throw MeshingError(
          Culprit::moving_boundary,
          "The moving" +
            (contact->with_fixed_boundary ?
               describe(*contact, "the fixed boundary") +
                 "Contact lines are not supported: keep the two apart." :
               describe(*contact, "itself") + advice));
    }
  } // namespace

  Region::Region(const std::vector<Curve> &moving,
                 const std::vector<Curve> &fixed)
  {
    for (const Curve &curve : moving)
      outlines.emplace_back(curve, true);
    for (const Curve &curve : fixed)
      outlines.emplace_back(curve, false);

    std::vector<BoxTree<2>::Box> boxes;
    for (const Outline &outline : outlines)
      boxes.push_back(box_around(outline));
    BoxTree<2>::Box box = boxes[0];
    for (const auto &other : boxes)
      box.merge(other);
    center   = box.lower + (box.upper - box.lower) / 2;
    diameter = box.lower.distance(box.upper);

    // No edge is shorter than a tenth of this.
    for (const Outline &outline : outlines)
      if (outline.length() < 1e-6 * diameter)
        throw outline.error(
          "The curve near " + brief(outline.samples[0].x) + " is only " +
          brief(outline.length(), 2) + " long, in a domain from " +
          brief(box.lower) + " to " + brief(box.upper) +
          ". A curve must be at least a millionth as long as that is wide.");

    // The region is what lies inside an odd number of curves.
    std::vector<std::vector<unsigned int>> around(outlines.size());
    for (unsigned int i = 0; i < outlines.size(); ++i)
      for (unsigned int j = 0; j < outlines.size(); ++j)
        if (const Point<2> &point = outlines[i].samples[0].x;
            j != i && boxes[j].cost(point) == 0 &&
            encloses(outlines[j].samples, point))
          around[i].push_back(j);

    bool are_nested = false;
    for (unsigned int i = 0; i < outlines.size(); ++i)
      {
        Outline     &outline = outlines[i];
        const bool   is_hole = around[i].size() % 2 == 1;
        const double inside =
          outline.area_over_chord(0, outline.curve.n_pieces);
        if ((inside < 0) != is_hole)
          outline.reverse();
        area += (is_hole ? -1 : 1) * std::abs(inside);

        outer_outline.push_back(i);
        for (const unsigned int j : around[i])
          {
            are_nested |= outlines[j].is_moving != outline.is_moving;
            if (is_hole && around[j].size() + 1 == around[i].size())
              outer_outline.back() = j;
          }
      }

    refuse_contact(outlines);
    if (!fixed.empty() && !are_nested)
      throw MeshingError(MeshingError::Culprit::fixed_boundary,
                         "The moving and the fixed boundary lie side by side, "
                         "with no domain between them. One must be inside the "
                         "other: check their sizes and centers.");
  }
} // namespace comoving
