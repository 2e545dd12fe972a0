#pragma once

#include <comoving/mesh/boundary.h>
#include <comoving/mesh/wall_nodes.h>

namespace comoving
{
  /** What the wall does to the curvature of a moving boundary that ends on it.
   */
  template <int dim>
  struct Wetting
  {
    /**
     * Turns @f$Sx@f$ into the load of @f$\kappa\nu@f$. At a contact node, with
     * the direction d in which it slides, that is along @f$\nu_i@f$, and
     * @f$k_i = d \cdot (Sx - \cos\theta \int\varphi_i m)_i / d \cdot \nu_i@f$.
     * The integral is along the contact line, whose normal in the wall is m.
     */
    void
    apply(const Boundary<dim>         &boundary,
          std::vector<Tensor<1, dim>> &load) const;

    /**
     * A contact node that advances turns the angle, as the boundary and the
     * wall are curved, and finds another contact angle. This is what that adds
     * to the diagonal of S in the derivative of k, at the nodes where it is
     * positive.
     */
    std::map<unsigned int, double>
    stiffness(const Boundary<dim> &boundary) const;

    /**
     * Gives each of some contact @p nodes the mean curvature of the inner nodes
     * of its faces, so that no angle has a say in the scalar @p load.
     */
    void
    extrapolate(const Boundary<dim>             &boundary,
                const std::vector<unsigned int> &nodes,
                std::vector<double>             &load) const;

    /** On the moving boundary. */
    std::vector<unsigned int>
    contact_nodes() const;

    const WallNodes<dim> &walls;

    /** In radians; if it is empty, a right angle. */
    std::function<double(const Point<dim> &, unsigned int group)> angle;
  };
} // namespace comoving
