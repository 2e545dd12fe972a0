#include <comoving/driver/remesher.h>


namespace comoving
{
  template <int dim>
  Remesher<dim>::Remesher(const Services<dim> &services,
                          const unsigned int   level,
                          const double         tolerance)
    : services(services)
    , level(level)
    , tolerance(tolerance)
  {}

  template <int dim>
  double
  Remesher<dim>::underresolution(const MovingMesh<dim> &mesh) const
  {
    return services.geometry.underresolution(
      mesh.moving_boundary().surface(), mesh.fixed_boundary().surface(), level);
  }

  template <int dim>
  void
  Remesher<dim>::start_from(const MovingMesh<dim> &mesh)
  {
    tried_quality        = mesh.min_quality();
    least_quality        = 0.4 * mesh.min_quality();
    most_underresolution = 2 * std::max(1., underresolution(mesh));
  }

  template <int dim>
  void
  Remesher<dim>::postpone(const MovingMesh<dim> &mesh)
  {
    tried_quality = mesh.min_quality();
    least_quality = std::min(least_quality, 0.7 * mesh.min_quality());
    most_underresolution =
      std::max(most_underresolution, 1.2 * underresolution(mesh));
  }

  template <int dim>
  bool
  Remesher<dim>::is_worn(const MovingMesh<dim> &mesh) const
  {
    return services.settings.remeshing &&
           (mesh.min_quality() < least_quality ||
            underresolution(mesh) > most_underresolution);
  }

  template <int dim>
  bool
  Remesher<dim>::could_help(const MovingMesh<dim> &mesh) const
  {
    return services.settings.remeshing &&
           mesh.min_quality() < 0.9 * tried_quality;
  }

  template <int dim>
  std::unique_ptr<MovingMesh<dim>>
  Remesher<dim>::remesh(const MovingMesh<dim> &mesh) const
  {
    const CoarseMesh<dim> coarse =
      services.geometry.remesh(mesh.moving_boundary().surface(),
                               mesh.fixed_boundary().surface(),
                               tolerance * mesh.diameter(),
                               level);
    return std::make_unique<MovingMesh<dim>>(
      coarse, mesh.degree(), mesh.communicator());
  }

  template <int dim>
  void
  Remesher<dim>::visit_numbers(const NumberVisitor &visit)
  {
    visit("least quality", least_quality);
    visit("most underresolution", most_underresolution);
    visit("tried quality", tried_quality);
  }

  template class Remesher<2>;
  template class Remesher<3>;
} // namespace comoving
