#include <comoving/base/format.h>
#include <comoving/driver/features.h>
#include <comoving/driver/remesher.h>
#include <comoving/geometry/boundary/face_index.h>
#include <comoving/geometry/shapes/radial_surface.h>
#include <comoving/mesh/nodal_space.h>

namespace comoving
{
  namespace
  {
    template <int dim>
    double
    edge_length_of(const Boundary<dim> &boundary, const unsigned int face)
    {
      return std::pow(boundary.face_measure(face), 1. / (dim - 1));
    }

    /**
     * A generous bound on how far a boundary is from the smooth one that it
     * stands for, from the kinks between its faces. No new mesh need be closer.
     */
    template <int dim>
    double
    roughness_of(const Boundary<dim> &boundary)
    {
      const Surface<dim> &surface   = boundary.surface();
      double              roughness = 0;
      for (unsigned int f = 0; f < surface.n_faces(); ++f)
        {
          const Tensor<1, dim> own  = surface.evaluate(f, {}).area_vector();
          const Tensor<1, dim> mean = boundary.normals()[surface.face(f)[0]];
          roughness                 = std::max(roughness,
                               (own / own.norm() - mean / mean.norm()).norm() *
                                 edge_length_of(boundary, f) / surface.degree);
        }
      return roughness;
    }

    template <int dim>
    double
    roundness_of(const Boundary<dim> &boundary)
    {
      return boundary.enclosed_volume() /
             std::pow(boundary.measure(), dim / (dim - 1.));
    }
  } // namespace

  template <int dim>
  Remesher<dim>::Remesher(const Services<dim> &services,
                          const Resolution    &resolution)
    : services(services)
    , resolution(resolution)
  {}

  template <int dim>
  EdgeLimits<dim>
  Remesher<dim>::limits_for(const Boundary<dim> &boundary,
                            const Instability   &instability) const
  {
    EdgeLimits<dim> limits;
    for (unsigned int f = 0; f < boundary.surface().n_faces(); ++f)
      {
        double length = resolution.longest_edge;
        if (!instability.wave_lengths.empty() && resolution.edges_per_wave > 0)
          length = std::min(
            length, instability.wave_lengths[f] / resolution.edges_per_wave);
        // Sizes grow away from each place, so these must be close together.
        const int n_places =
          std::ceil(2 * edge_length_of(boundary, f) / length);
        for (int i = 0; i < n_places; ++i)
          {
            Point<dim - 1> unit_point;
            unit_point[0] = (i + 0.5) / n_places;
            limits.push_back(
              {boundary.surface().evaluate(f, unit_point).position, length});
          }
      }
    return limits;
  }

  template <int dim>
  double
  Remesher<dim>::underresolution(const MovingMesh<dim> &mesh,
                                 const Instability     &instability) const
  {
    const Boundary<dim> &boundary = mesh.plane_boundary();
    double               worst    = services.geometry.underresolution(
      boundary.surface(), mesh.fixed_boundary().surface(), resolution.mesh);
    for (unsigned int f = 0; f < instability.wave_lengths.size(); ++f)
      worst = std::max(
        worst,
        std::ldexp(edge_length_of(boundary, f), resolution.mesh.level) *
          resolution.edges_per_wave / instability.wave_lengths[f]);
    return worst;
  }

  template <int dim>
  void
  Remesher<dim>::start_from(const MovingMesh<dim> &mesh,
                            const Instability     &instability)
  {
    first_volume         = mesh.plane_boundary().enclosed_volume();
    first_roundness      = roundness_of(mesh.plane_boundary());
    tried_quality        = mesh.min_quality();
    least_quality        = resolution.worn_quality * mesh.min_quality();
    most_underresolution = resolution.most_stretch *
                           std::max(1., underresolution(mesh, instability));

    constexpr double most_opening = 6;
    if (resolution.sheds_cells)
      least_curvature =
        most_bent_face(mesh.plane_boundary()).size / most_opening;
  }

  template <int dim>
  void
  Remesher<dim>::postpone(const MovingMesh<dim> &mesh,
                          const Instability     &instability)
  {
    // Enough wear for another shape, and so for another outcome.
    constexpr double more_wear = 0.7, more_stretch = 1.2;
    tried_quality = mesh.min_quality();
    least_quality = std::min(least_quality, more_wear * mesh.min_quality());
    most_underresolution = std::max(
      most_underresolution, more_stretch * underresolution(mesh, instability));
    least_curvature *= more_wear;
  }

  template <int dim>
  bool
  Remesher<dim>::has_idle_cells(const MovingMesh<dim> &mesh) const
  {
    // A boundary that flattens on even edges would only get the same ones.
    constexpr double     small_share = 0.25;
    const Boundary<dim> &boundary    = mesh.plane_boundary();
    return dim == 2 && least_curvature > 0 &&
           most_bent_face(boundary).size < least_curvature &&
           shortest_edge(boundary.surface()).size <
             small_share * boundary.measure() / boundary.surface().n_faces();
  }

  template <int dim>
  bool
  Remesher<dim>::is_collapsing([[maybe_unused]] const MovingMesh<dim> &mesh,
                               [[maybe_unused]] const double share) const
  {
    if constexpr (dim == 3)
      {
        constexpr double   thinner  = 0.9;
        const Boundary<3> &boundary = mesh.plane_boundary();
        return !mesh.has_sliding_nodes() &&
               boundary.enclosed_volume() < share * first_volume &&
               roundness_of(boundary) < thinner * first_roundness &&
               !as_radial_surface(boundary.surface());
      }
    return false;
  }

  template <int dim>
  bool
  Remesher<dim>::is_distorted(const MovingMesh<dim> &mesh) const
  {
    return services.settings.remeshing && mesh.min_quality() < least_quality;
  }

  template <int dim>
  bool
  Remesher<dim>::is_worn(const MovingMesh<dim> &mesh,
                         const Instability     &instability) const
  {
    constexpr double share_of_volume = 0.5;
    return services.settings.remeshing &&
           (is_distorted(mesh) || has_idle_cells(mesh) ||
            underresolution(mesh, instability) > most_underresolution) &&
           !is_collapsing(mesh, share_of_volume);
  }

  template <int dim>
  bool
  Remesher<dim>::could_help(const MovingMesh<dim> &mesh) const
  {
    // With less wear, the new mesh would be the last attempt over again.
    constexpr double some_wear = 0.9, share_of_volume = 0.05;
    return services.settings.remeshing &&
           mesh.min_quality() < some_wear * tried_quality &&
           !is_collapsing(mesh, share_of_volume);
  }

  template <int dim>
  std::unique_ptr<MovingMesh<dim>>
  Remesher<dim>::candidate(const MovingMesh<dim>     &old,
                           const EditedBoundary<dim> &boundaries,
                           EdgeLimits<dim>            limits,
                           const double               tolerance,
                           const double               factor) const
  {
    Assert(factor > 0, ExcMessage("The factor must be positive."));
    Fineness fineness = resolution.mesh;
    fineness.auto_scale *= factor;
    fineness.named_scale *= factor;
    for (EdgeLimit<dim> &limit : limits)
      limit.length *= factor;
    const auto wall_of = [&](const unsigned int phase) {
      const std::vector<unsigned int> &phases = boundaries.phases.empty() ?
                                                  old.space().fixed.phases :
                                                  boundaries.phases;
      return faces_of_phase(boundaries.fixed, phases, phase);
    };
    return std::make_unique<MovingMesh<dim>>(
      services.geometry.remesh(
        boundaries.moving, wall_of(0), tolerance, fineness, limits, wall_of(1)),
      fineness.degree,
      services.communicator);
  }

  template <int dim>
  std::pair<std::unique_ptr<MovingMesh<dim>>, double>
  Remesher<dim>::remesh(const MovingMesh<dim>     &mesh,
                        const Instability         &instability,
                        const EditedBoundary<dim> &boundaries) const
  {
    const Surface<dim>   &moving    = boundaries.moving;
    const Boundary<dim>  &old       = mesh.plane_boundary();
    const EdgeLimits<dim> limits    = limits_for(old, instability);
    const double          scale     = old.scale();
    const double          tolerance = resolution.remeshing_tolerance * scale;
    const double good_shift = std::max(2 * tolerance, roughness_of(old));

    // Half of what the meshers aim at, unless the shape has never allowed that.
    constexpr double aimed_quality = 0.3;
    // An end that was moved cannot go on with the old mesh.
    constexpr double bearable_quality = 0.1;
    const bool       is_moved         = moving.nodes != old.surface().nodes;
    const double     aim = is_moved ? bearable_quality : aimed_quality;
    // A poor mesh is worn far more before it is replaced, and can then ruin an
    // unstable front. So the worn one is no standard, but a last resort.
    const double good_quality  = std::min(aim, tried_quality) / 2;
    const double least_allowed = std::min(aim, mesh.min_quality()) / 2;

    // A mesher's accidents do not repeat with other sizes.
    constexpr double                 factors[] = {1, 0.85, 0.7};
    std::unique_ptr<MovingMesh<dim>> best;
    double  least_shift = std::numeric_limits<double>::infinity();
    Failure problem(Status::mesh_failure,
                    "Each new mesh had a cell of a quality below " +
                      brief(least_allowed, 2) + ".");
    for (const double factor : factors)
      {
        std::unique_ptr<MovingMesh<dim>> trial;
        try
          {
            trial = candidate(mesh, boundaries, limits, tolerance, factor);
          }
        catch (const Failure &failure)
          {
            problem = failure;
            // The mesher of tetrahedra has tried other sizes itself, for
            // seconds each.
            if constexpr (dim == 3)
              if (!as_radial_surface(moving))
                break;
            continue;
          }
        const double shift = distance_between(
          moving, trial->plane_boundary().surface(), services.communicator);
        const bool is_good = trial->min_quality() >= good_quality;
        if (!is_good && trial->min_quality() < least_allowed)
          continue;
        if (shift <= good_shift && is_good)
          return {std::move(trial), shift};
        // Among those that are close enough, the quality decides.
        if (!best ||
            std::pair(std::max(shift, good_shift), -trial->min_quality()) <
              std::pair(std::max(least_shift, good_shift),
                        -best->min_quality()))
          {
            best        = std::move(trial);
            least_shift = shift;
          }
      }

    if (!best)
      throw Failure(problem);
    // A worn mesh has errors of its own, so a near miss is still the better.
    constexpr double near_miss = 10;
    if (!is_moved && least_shift > near_miss * good_shift)
      throw Failure(Status::mesh_failure,
                    "Each new mesh would have moved the boundary by " +
                      brief(least_shift, 2) + " or more.");
    return {std::move(best), least_shift};
  }

  template <int dim>
  void
  Remesher<dim>::visit_numbers(const NumberVisitor &visit)
  {
    visit("least quality", least_quality);
    visit("most underresolution", most_underresolution);
    visit("tried quality", tried_quality);
    visit("least curvature", least_curvature);
    visit("volume when meshed", first_volume);
    visit("roundness when meshed", first_roundness);
  }

  template class Remesher<2>;
  template class Remesher<3>;
} // namespace comoving
