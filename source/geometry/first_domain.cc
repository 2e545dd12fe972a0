#include <comoving/base/format.h>
#include <comoving/geometry/first_domain.h>
#include <comoving/geometry/planar/region.h>
#include <comoving/geometry/shapes/cutting.h>

namespace comoving
{
  namespace
  {
    using Loops = std::vector<Outline>;

    /** In sizes of the shapes: where a wall or an axis without end is closed.
     * A wall is traced, which costs more and shows less detail further out. */
    constexpr double reach_of_wall = 10, reach_of_axis = 1000;

    std::vector<Curve>
    tagged(std::vector<Curve> curves, const FaceKind kind)
    {
      for (Curve &curve : curves)
        curve.tags = {{kind}};
      return curves;
    }

    /** With the inside on their left. Refuses curves that cross. */
    Loops
    inside_of(const std::vector<Curve> &curves, const FaceKind kind)
    {
      return curves.empty() ? Loops() : Region(tagged(curves, kind)).outlines;
    }

    Loops
    on_side(Loops loops, const bool is_inside)
    {
      if (!is_inside)
        for (Outline &loop : loops)
          loop.reverse();
      return loops;
    }

    std::vector<Curve>
    curves_of(const Loops &loops)
    {
      std::vector<Curve> curves;
      for (const Outline &loop : loops)
        curves.push_back(loop.curve);
      return curves;
    }

    Box<2>
    box_around_loops(const Loops &loops)
    {
      Box<2> box;
      for (const Outline &loop : loops)
        for (const CurveSample &sample : loop.samples)
          box.include(sample.x);
      return box;
    }

    Box<2>
    widened(const Box<2> &box, const double n_diagonals)
    {
      const Tensor<1, 2> margin = n_diagonals * box.diagonal() * Point<2>(1, 1);
      return {box.lower - margin, box.upper + margin};
    }

    void
    require_right_of_axis(const Loops &loops, const FaceKind kind)
    {
      constexpr double round_off = 1e-9; // Of the size, with room to spare.
      if (const Box<2> box = box_around_loops(loops);
          !(box.upper[0] > round_off * box.diagonal()))
        throw MeshingError(kind,
                           "The shape lies at x <= 0. With Axisymmetric, x is "
                           "the distance from the axis: move it to x > 0.");
    }

    /** Cuts off what is at x < 0, and what is outside the @p frame. */
    Loops
    right_of_axis(const Loops &loops, Box<2> frame)
    {
      frame.lower[0] = 0;
      Loops half     = inside_of({rectangle(frame)}, FaceKind::fixed);
      return loops.empty() ? half : intersection(loops, half);
    }

    /** A level set that is not closed is closed far from the @p domain. */
    Loops
    inside_of_wall(const shapes::Interface<2> &fixed,
                   const bool                  is_axisymmetric,
                   const std::function<std::optional<Box<2>>()> &domain)
    {
      try
        {
          return inside_of(fixed.boundary_in({is_axisymmetric}),
                           FaceKind::fixed);
        }
      catch (const InputError &)
        {
          if (const auto box = domain())
            if (const auto curves = fixed.boundary_in(
                  {is_axisymmetric, widened(*box, reach_of_wall)});
                !curves.empty())
              return inside_of(curves, FaceKind::fixed);
          throw;
        }
    }

    std::vector<Curve>
    whole_wall(const Loops &wall, Box<2> domain, const bool is_axisymmetric)
    {
      domain.include(box_around_loops(wall));
      const bool is_bounded =
        LeftSide(wall).foot(widened(domain, 1).upper).depth < 0;
      return curves_of(
        is_axisymmetric ?
          right_of_axis(wall, widened(domain, is_bounded ? 1 : reach_of_axis)) :
          wall);
    }

    /** Where the moving boundary ends. */
    std::vector<Point<2>>
    contact_points(const Loops &loops)
    {
      std::vector<Point<2>> points;
      for (const Outline &loop : loops)
        for (unsigned int i = 0; i < loop.curve.n_pieces; ++i)
          if (loop.curve.tag(i).kind != loop.curve.tag(i + 1).kind)
            points.push_back(loop.position(i + 1));
      return points;
    }

    bool
    lies_on_wall(const Loops &loops, const bool is_axisymmetric)
    {
      for (const Outline &loop : loops)
        for (unsigned int i = 0; i < loop.curve.n_pieces; ++i)
          if (loop.curve.tag(i).kind == FaceKind::fixed &&
              (!is_axisymmetric || loop.position(i + 0.5)[0] != 0))
            return true;
      return false;
    }

    /** What is on one side of the @p moving shape, and left of the @p wall. */
    Loops
    cut_by_wall(const shapes::Interface<2> &moving,
                const bool                  is_inside,
                Loops                       wall,
                const bool                  is_inside_wall,
                const bool                  is_axisymmetric)
    {
      // Of the wall's size. A formula may fail by round-off on the wall, and
      // a curved wall bulges out of the box around its samples.
      constexpr double on_wall = 1e-9, bulge = 1e-3;

      Scope  scope{is_axisymmetric};
      Box<2> frame = box_around_loops(wall);
      if (is_axisymmetric && is_inside_wall)
        frame = box_around_loops(wall = right_of_axis(wall, widened(frame, 1)));
      if (is_inside_wall)
        scope.box = widened(frame, bulge);
      if (!wall.empty())
        scope.contains = [side  = std::make_shared<const LeftSide>(wall),
                          least = on_wall * frame.diagonal()](const auto &x) {
          return side->foot(x).depth > least;
        };

      Loops shape = on_side(
        inside_of(moving.boundary_in(scope), FaceKind::moving), is_inside);
      if (shape.empty())
        return is_inside ? Loops() : wall;
      if (is_axisymmetric)
        require_right_of_axis(shape, FaceKind::moving);
      if (is_axisymmetric && !is_inside_wall)
        {
          frame.include(box_around_loops(shape));
          wall = right_of_axis(wall, widened(frame, 1));
        }
      return wall.empty() ? shape : intersection(shape, wall);
    }

    void
    require_moving_boundary(const Loops &domain, const Section &moving)
    {
      const std::string advice =
        " Check the shapes' places and the Domain side of both boundaries; "
        "that of the fixed one is inside unless it is set.";
      if (domain.empty())
        throw moving.error("Domain side",
                           "The domain is empty: nothing lies on the named "
                           "side of both boundaries." +
                             advice);

      const Region      region(curves_of(domain));
      std::vector<bool> moves(domain.size());
      for (unsigned int i = 0; i < domain.size(); ++i)
        if (domain[i].curve.has(FaceKind::moving))
          moves[region.outer_outline[i]] = true;
      for (const unsigned int outer : region.outer_outline)
        if (!moves[outer])
          throw moving.error(
            "Domain side",
            "The domain has no moving boundary in its part "
            "at " +
              brief(domain[outer].samples[0].x) +
              ", so no motion could balance Neumann data there." + advice);
    }

  } // namespace

  InputError
  unbounded_domain(const Section &boundary)
  {
    return boundary.error(
      "Domain side",
      "The domain is unbounded, as it is inside of no boundary. Put it inside "
      "this one, or inside a fixed one around it.");
  }

  Section
  section_of(const Section &geometry, const FaceKind kind)
  {
    return geometry.subsection(kind == FaceKind::moving ? "Moving boundary" :
                                                          "Fixed boundary");
  }

  FirstDomain::FirstDomain(const Section              &geometry,
                           const shapes::Interface<2> &moving,
                           const shapes::Interface<2> *fixed,
                           const bool                  is_axisymmetric,
                           const bool                  keeps_wall)
  {
    const Section     section = geometry.subsection("Moving boundary");
    const std::string side    = section.text("Domain side");
    const std::string wall_side =
      fixed != nullptr ?
        geometry.subsection("Fixed boundary").text("Domain side") :
        "auto";
    const bool has_both_sides = geometry.flag("Both sides");
    if (side == "auto" && wall_side == "auto" && !is_axisymmetric &&
        !has_both_sides)
      {
        loops = tagged(moving.boundary(), FaceKind::moving);
        if (fixed != nullptr)
          for (const Curve &curve : tagged(fixed->boundary(), FaceKind::fixed))
            loops.push_back(curve);
        if (keeps_wall && fixed != nullptr)
          for (const Curve &loop : curves_of(Region(loops).outlines))
            if (!loop.has(FaceKind::moving))
              wall_loops.push_back(loop);
        return;
      }
    if (side == "outside" && (fixed == nullptr || wall_side == "outside"))
      throw unbounded_domain(section);

    Loops wall;
    if (fixed != nullptr)
      wall =
        inside_of_wall(*fixed, is_axisymmetric, [&]() -> std::optional<Box<2>> {
          if (side != "inside" || has_both_sides)
            return {};
          return box_around_loops(
            inside_of(moving.boundary_in({is_axisymmetric}), FaceKind::moving));
        });
    if (fixed != nullptr && is_axisymmetric)
      require_right_of_axis(wall, FaceKind::fixed);
    const auto cut = [&](const bool is_inside, const bool is_inside_wall) {
      return cut_by_wall(moving,
                         is_inside,
                         on_side(wall, is_inside_wall),
                         is_inside_wall,
                         is_axisymmetric);
    };

    if (has_both_sides)
      {
        const Loops first  = cut(side != "outside", true),
                    second = cut(side == "outside", true);
        if (first.empty() || second.empty())
          throw MeshingError(
            FaceKind::moving,
            "This shape does not divide the inside of the fixed boundary, as "
            "Both sides needs. Check the sizes and places of the two.");
        require_moving_boundary(first, section);
        require_moving_boundary(second, section);
        loops        = curves_of(first);
        second_loops = curves_of(second);
        if (keeps_wall || !contact_points(first).empty())
          wall_loops =
            whole_wall(wall, box_around_loops(first), is_axisymmetric);
        return;
      }

    // With auto, the domain is between the two, whichever is outside.
    bool  is_inside_wall = fixed != nullptr && wall_side != "outside";
    Loops domain =
      cut(side == "auto" ? !is_inside_wall : side == "inside", is_inside_wall);
    if (side == "auto" && fixed != nullptr)
      {
        if (wall_side == "auto" && domain.empty())
          domain = cut(true, is_inside_wall = false);
        for (const Point<2> &point : contact_points(domain))
          if (!is_axisymmetric || point[0] != 0)
            throw section.error(
              "Domain side",
              "The moving boundary touches or crosses the fixed boundary "
              "near " +
                brief(point) +
                ", so the domain could be on either side of it. Set this entry "
                "to inside or outside.");
      }
    require_moving_boundary(domain, section);

    loops     = curves_of(domain);
    is_afloat = fixed != nullptr && !lies_on_wall(domain, is_axisymmetric);
    const std::size_t n_fixed_loops =
      std::count_if(loops.begin(), loops.end(), [](const Curve &loop) {
        return !loop.has(FaceKind::moving);
      });
    if (fixed != nullptr && (keeps_wall || !contact_points(domain).empty() ||
                             n_fixed_loops < wall.size()))
      wall_loops = whole_wall(on_side(wall, is_inside_wall),
                              box_around_loops(domain),
                              is_axisymmetric);
  }

  std::vector<Curve>
  wall_loops_around(const TaggedSurface<2>     &boundary,
                    const shapes::Interface<2> &fixed,
                    const bool                  is_axisymmetric)
  {
    Box<2> box;
    for (const Point<2> &node : boundary.nodes)
      box.include(node);
    const LeftSide inside(
      inside_of_wall(fixed, is_axisymmetric, [&] { return box; }));

    // If only the axis is fixed, the moving faces are all on the domain's side.
    double alignment = 0, depth = 0;
    for (unsigned int f = 0; f < boundary.n_faces(); ++f)
      {
        const SurfacePoint<2> point = boundary.evaluate(f, Point<1>(0.5));
        const LeftSide::Foot  foot  = inside.foot(point.position);
        if (boundary.tag(f).moves())
          depth += foot.depth;
        else if (!is_axisymmetric || point.position[0] != 0)
          alignment += foot.direction * point.tangents[0];
      }
    return whole_wall(
      on_side(inside.loops, (alignment != 0 ? alignment : depth) > 0),
      box,
      is_axisymmetric);
  }


} // namespace comoving
