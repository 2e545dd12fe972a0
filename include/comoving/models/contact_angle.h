#pragma once

#include <comoving/geometry/boundary/wall_data.h>
#include <comoving/input/section.h>
#include <comoving/mesh/moving_mesh.h>

namespace dealii
{
  class ParameterHandler;
}

namespace comoving::models
{
  /** The entry `Model/Contact angle`. Does not communicate. */
  template <int dim>
  class ContactAngle
  {
  public:
    static void
    declare_parameters(ParameterHandler &prm);

    /** Throws InputError if it is a constant out of range. */
    explicit ContactAngle(const Section &root);

    /** In radians. Throws a Failure if it is out of range. */
    double
    at(const Point<dim> &place, unsigned int group, double time) const;


    const Expression degrees;
  };

  /** A warning if the angle has no effect on the first @p mesh, or @p is_used
   * but too small to mesh. */
  template <int dim>
  std::optional<std::string>
  doubt_about_angle(const Section         &root,
                    const MovingMesh<dim> &mesh,
                    bool                   is_used);

  /** What the subsection `Model` of @p root says about the fixed boundary. */
  template <int dim>
  WallData<dim>
  wall_data(const Section &root);
} // namespace comoving::models
