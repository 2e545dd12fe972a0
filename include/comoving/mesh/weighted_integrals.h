#pragma once

#include <comoving/mesh/lanes.h>
#include <comoving/mesh/moving_mesh.h>

namespace comoving
{
  /** A coefficient of the place and the phase. */
  template <int dim>
  struct Weight
  {
    std::function<double(const Point<dim> &, unsigned int phase)> at;

    /** Whether it is constant in each phase. */
    bool is_uniform = false;
  };

  /**
   * Integrals over the mesh as it stands, with a weight C. All functions are
   * collective, and fields need not have their ghost values.
   */
  template <int dim>
  class WeightedIntegrals
  {
  public:
    /** What the @p weight throws on one rank is thrown on all. */
    WeightedIntegrals(const MovingMesh<dim> &mesh, const Weight<dim> &weight);

    /** C times @p factors, which have the same number of entries for each Gauss
     * point. */
    std::vector<Lanes>
    times(const std::vector<Lanes> &factors) const;

    /** @f$\int C \varphi_i@f$. */
    NodalVector
    weights() const;

    /** @f$\int C u \varphi_i@f$. */
    NodalVector
    load_of(const NodalVector &u) const;

    /** @f$\int C (w \cdot \nabla u) \varphi_i@f$. */
    NodalVector
    transport_load(const NodalVector &w, const NodalVector &u) const;

    /** The vector field @f$\int C \nabla u \varphi_i@f$. */
    NodalVector
    gradient_load(const NodalVector &u) const;

  private:
    /** Of C times what @p fill gives at the Gauss points of a batch. */
    NodalVector
    integrate(const std::function<void(unsigned int, Lanes *)> &fill) const;

    const MovingMesh<dim> &mesh;

    /** C, by batch and Gauss point. */
    std::vector<Lanes> values;
  };
} // namespace comoving
