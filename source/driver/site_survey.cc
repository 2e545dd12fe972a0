#include <comoving/driver/features.h>
#include <comoving/driver/site_survey.h>
#include <comoving/geometry/boundary/measures.h>
#include <comoving/geometry/shapes/surface_curves.h>
#include <comoving/geometry/surgery/gaps.h>
#include <comoving/mesh/front_parts.h>
#include <comoving/mesh/wall_nodes.h>

namespace comoving
{
  namespace
  {
    /** Of the boundary's size. Steps that jump over a wider gap fail, and are
     * tried again. */
    constexpr double surveyed_width = 2e-2;

    template <int dim>
    std::set<unsigned int>
    nodes_of_part(const Surface<dim> &surface, const FrontPart<dim> &part)
    {
      std::set<unsigned int> nodes;
      for (const unsigned int f : part.faces)
        nodes.insert(surface.face(f).begin(), surface.face(f).end());
      return nodes;
    }

    double
    scale_beside(const double whole_size, const double part_size)
    {
      constexpr double most_times_the_part = 20;
      return std::min(whole_size, most_times_the_part * part_size);
    }

    void
    add_gaps(const MovingMesh<2>    &mesh,
             const Strands          &strands,
             const Surface<2>       &old,
             const double            step_size,
             std::vector<Narrowing> &found)
    {
      const double size   = own_scale(strands.surface);
      const auto   stride = [&](const Strands::Place &place) {
        const auto [face, unit_point] = strands.locate(place);
        return strands.position(place) -
               old.evaluate(face, unit_point).position;
      };
      for (const Gap &gap : find_gaps(
             strands,
             mesh.walls() != nullptr ? mesh.walls()->wall.get() : nullptr,
             surveyed_width * size))
        {
          const Strands::Place other = gap.facing.value_or(gap.place);
          const double         narrowing =
            (stride(gap.place) -
             (gap.facing ? stride(other) : Tensor<1, 2>())) *
            (gap.to - gap.from) / gap.width();
          if (!(narrowing > 0))
            continue;
          Site<2> site{Site<2>::Kind::gap,
                       gap.from,
                       gap.to,
                       step_size * gap.width() / narrowing};
          site.side = gap.is_in_domain ? 1 : -1;
          found.push_back(
            {site,
             gap.width(),
             scale_beside(
               size, std::min(strands[gap.place].size, strands[other].size)),
             gap.is_in_domain || mesh.n_phases() > 1,
             strands.is_end(gap.place)});
        }
    }

    void
    add_tips(const Strands          &strands,
             const Surface<2>       &old,
             const double            step_size,
             std::vector<Narrowing> &found)
    {
      const Surface<2> &now  = strands.surface;
      const double      size = own_scale(now);
      const auto chord = [](const Surface<2> &curve, const unsigned int f) {
        return curve.nodes[curve.face(f)[0]].distance(
          curve.nodes[curve.face(f)[curve.degree]]);
      };
      for (unsigned int k = 0; k < strands.all.size(); ++k)
        {
          const Strands::Strand    &strand    = strands.all[k];
          const std::vector<double> turns     = face_turns(now, strand.faces),
                                    old_turns = face_turns(old, strand.faces);
          const double scale                  = scale_beside(size, strand.size);

          // A part that shrinks sharpens too, and has no tip.
          constexpr double most_share_of_part = 1e-2;
          for (std::size_t i = 0; i < turns.size(); ++i)
            if (const double radius = chord(now, strand.faces[i]) / turns[i],
                old_radius = chord(old, strand.faces[i]) / old_turns[i];
                radius < most_share_of_part * strand.size &&
                radius < old_radius)
              {
                const Strands::Place place{
                  k, (strand.joints[i] + strand.joints[i + 1]) / 2};
                const Point<2>     x = strands.position(place);
                const Tensor<1, 2> bulge =
                  strands.position({k, place.s - radius}) - x +
                  (strands.position({k, place.s + radius}) - x);
                Site<2> site{Site<2>::Kind::tip,
                             x,
                             x,
                             step_size * radius / (old_radius - radius)};
                site.side = bulge * strands.inward(place) > 0 ? 1 : -1;
                found.push_back({site, radius, scale, false, false});
              }
        }
    }
  } // namespace

  template <int dim>
  PartSurvey<dim>::PartSurvey(const Discretization<dim> &now)
  {
    const MovingMesh<dim>     &mesh       = *now.mesh;
    const Boundary<dim>       &plane      = mesh.plane_boundary();
    const Surface<dim>        &surface    = plane.surface();
    const std::vector<double> &plane_load = now.evaluation.load;
    const std::vector<double>  load =
      transfer_load(plane, mesh.moving_boundary(), plane_load);
    const double all_motion = now.mean_speed() * plane.measure();

    const std::vector<FrontPart<dim>> parts = parts_of(mesh);
    const Enclosures<dim> enclosures(surface, mesh.fixed_boundary().surface());
    n_parts = parts.size();
    for (unsigned int k = 0; k < parts.size(); ++k)
      {
        const Box<dim> box  = box_around(surface, parts[k].faces);
        const double   size = mesh.is_axisymmetric() ?
                                std::max(box.diagonal(), box.upper[0]) :
                                box.diagonal();
        volume +=
          std::min(parts[k].volume,
                   std::pow(size, mesh.is_axisymmetric() ? dim + 1 : dim));

        double inflow = 0, motion = all_motion, measure = plane.measure();
        for (const unsigned int i : nodes_of_part(surface, parts[k]))
          {
            inflow += load[i];
            motion -= std::abs(plane_load[i]);
            measure -= plane.weights()[i];
          }
        const double rate = parts[k].is_bubble ? inflow : -inflow;
        if (!(rate > 0) || enclosures.surrounds_another(k))
          continue;

        // A ring about the axis has its centroid far from itself.
        const Point<dim> place = mesh.is_axisymmetric() && box.lower[0] > 0 ?
                                   box.middle() :
                                   parts[k].centroid;
        shrinking.push_back({{Site<dim>::Kind::part,
                              place,
                              place,
                              parts[k].volume / rate,
                              k,
                              parts[k].volume,
                              rate},
                             n_parts > 1 ? motion / measure : 0});
      }
  }

  std::vector<Narrowing>
  find_narrowings(const MovingMesh<2>         &mesh,
                  const std::vector<Point<2>> &old_places,
                  const double                 step_size)
  {
    const Strands strands(mesh.plane_boundary().surface());
    Surface<2>    old = strands.surface;
    old.nodes         = old_places;

    std::vector<Narrowing> found;
    add_gaps(mesh, strands, old, step_size, found);
    add_tips(strands, old, step_size, found);
    return found;
  }

  template struct PartSurvey<2>;
  template struct PartSurvey<3>;
} // namespace comoving
