#pragma once

#include <comoving/base/registry.h>
#include <comoving/geometry/shapes/curve.h>
#include <comoving/geometry/shapes/radial_surface.h>
#include <comoving/geometry/shapes/scope.h>
#include <comoving/geometry/shapes/solid.h>
#include <comoving/input/section.h>

#include <type_traits>

/** The ways to describe the moving and the fixed boundary. */
namespace comoving::shapes
{
  /** Loops in 2D, and a star-shaped surface in 3D. */
  template <int dim>
  using Boundary =
    std::conditional_t<dim == 2, std::vector<Curve>, RadialSurface>;

  /**
   * A plugin's `declare_parameters` is called inside the subsection of each
   * boundary, and its constructor gets that subsection. It outlives the
   * functions that it hands out.
   */
  template <int dim>
  class Interface
  {
  public:
    virtual ~Interface() = default;

    /** Throws InputError if there is none. Does not communicate. */
    virtual Boundary<dim>
    boundary() const = 0;

    /**
     * In 2D, loops with the same inside as those within the @p scope, and any
     * elsewhere. With a box, there may be none. A formula overrides this, as it
     * may be valid only there.
     */
    virtual Boundary<dim>
    boundary_in(const Scope & /*scope*/) const
    {
      return boundary();
    }

    /**
     * In 3D, for a mesh that cannot follow rays. By default it is made from
     * boundary(); a shape that throws a NoStarError there overrides this.
     */
    virtual Solid
    solid() const;

    /** Takes the nodes of a mesh file onto the shape. */
    virtual Projection<dim>
    projection() const;

    /**
     * Where the result of boundary(), which has been called, may not be what
     * the user meant.
     */
    const std::vector<std::string> &
    warnings() const
    {
      return doubts;
    }

  protected:
    mutable std::vector<std::string> doubts;
  };

  template <int dim>
  using Plugins = Registry<Interface<dim>, const Section &>;

  /** Declares the entry `Center`, which several shapes share. */
  void
  declare_center(ParameterHandler &prm);

  template <int dim>
  Point<dim>
  read_center(const Section &section);

  /** Declares the entry `Radius`. */
  void
  declare_radius(ParameterHandler &prm);

  /** Declares the entry `Points`. */
  void
  declare_points(ParameterHandler &prm);

  /** The error for an entry that the chosen shape needs but that is empty. */
  void
  require_entry(const Section     &section,
                const std::string &name,
                const std::string &example);

  /** A shape in 2D that joins its points, unless they are those of pixels. */
  template <int dim>
  class ThroughPoints : public Interface<dim>
  {
  public:
    static void
    declare_parameters(ParameterHandler &prm);

    ThroughPoints(const Section &section,
                  Curve (*join)(const std::vector<Point<2>> &));

    Boundary<dim>
    boundary() const override;

  private:
    Curve curve;
  };
} // namespace comoving::shapes

/** Makes the class template `Plugin<dim>` a choice for `Shape`. */
#define COMOVING_REGISTER_SHAPE(Plugin, name, description)                     \
  COMOVING_REGISTER(::comoving::shapes::Plugins, Plugin, name, description)
