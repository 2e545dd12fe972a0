#pragma once

#include <comoving/geometry/shapes/radial_surface.h>

namespace comoving
{
  /**
   * Maps a cube and a shell of six blocks around it onto a star-shaped domain.
   * A point of the shell has a place xi on the surface of [-1, 1]^3, and a
   * height from 0 on the inner surface, or on the core that fills a domain
   * with no hole, to 1 on the outer surface.
   */
  class CubedSphere
  {
  public:
    /**
     * Chooses the axes, and how the cube is stretched along them, that give
     * the best cells. If @p is_graded, layers around a hole thicken outwards.
     * One that @p is_in_box has its axes.
     */
    CubedSphere(RadialSurface                outer,
                std::optional<RadialSurface> inner,
                bool                         is_graded,
                bool                         is_in_box = false);

    /** The shell from this body to a surface around it. Their cells meet. */
    CubedSphere
    shell_to(RadialSurface surface, bool is_graded) const;

    Point<3>
    on_outer_surface(const Point<3> &xi) const;

    /** Also inside the cube, if there is no hole. */
    Point<3>
    on_inner_surface(const Point<3> &xi) const;

    /** The weight of the outer surface at a height. */
    double
    outer_weight(double height) const;

    /** What a sample lattice tells about the map. */
    struct Survey
    {
      /**
       * The numbers of cells along the cube's axes and across the shell that
       * make edges on the outer surface one unit long, and cells like cubes.
       */
      std::array<double, 4> counts;

      /** The most that such an edge on a boundary turns. */
      double max_turn;

      /** Low if the cells are like cubes, and of about one size. */
      double badness;
    };

    Survey
    survey() const;

    RadialSurface                outer;
    std::optional<RadialSurface> inner;

  private:
    /** The logarithms of the numbers that shape the map, three of each. */
    using Settings = Tensor<1, 12>;
    enum Setting
    {
      outer_stretch = 0,
      /** Or the half-widths of the core. */
      inner_stretch = 3,
      /** How much the rays crowd towards the middle of a face. */
      warp = 6,
      /** How much the faces of the core bulge. */
      bulge = 9
    };

    void
    apply(const Settings &settings);

    /** Improves the `chosen` settings along these @p directions. */
    void
    optimise(const std::vector<Settings> &directions);

    Point<3>
    on(const RadialSurface &surface, const Point<3> &xi, Setting stretch) const;

    std::array<Tensor<1, 3>, 3> axes;
    Settings                    chosen;
    std::array<double, 12>      values;
    Tensor<1, 3>                warp_scales;

    /** How many times thicker the outermost layer is than the innermost. */
    double growth = 1;
  };
} // namespace comoving
