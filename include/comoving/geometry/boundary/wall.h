#pragma once

#include <comoving/geometry/boundary/sheet.h>
#include <comoving/geometry/boundary/wall_data.h>

#include <optional>

namespace comoving
{
  /**
   * The true fixed boundary, also where the domain does not reach it now.
   * Does not communicate.
   */
  template <int dim>
  class Wall
  {
  public:
    /**
     * If @p has_axis, the whole line x = 0 takes the place of any @p sheets on
     * it. In 3D, there may be a true @p shape. @p scale is the domain's size.
     */
    Wall(std::vector<Sheet<dim>> sheets,
         bool                    has_axis,
         Projection<dim>         shape,
         WallFunction<dim>       condition,
         double                  scale);

    /** The sheet that all @p points lie on; one of the @p group, if any is. */
    unsigned int
    sheet_at(const std::vector<Point<dim>> &points,
             std::optional<unsigned int>    group = {}) const;

    /** From a point to a sheet, or to the plane that it goes on as. */
    double
    distance(unsigned int sheet, const Point<dim> &point) const;

    /** In 2D, what follows an end of a sheet. */
    struct End
    {
      /** Never the axis. */
      std::optional<unsigned int> neighbour;

      /** Whether it goes on as a straight line. */
      bool is_open    = false;
      bool is_on_axis = false;
    };

    const End &
    end_of(const unsigned int sheet, const bool is_last) const
    {
      AssertIndexRange(sheet, ends.size());
      return ends[sheet][is_last];
    }

    /** The nearest point of the shape or, in 2D, of the sheets' own faces. */
    std::optional<Point<dim>>
    nearest(const Point<dim> &point) const;

    std::vector<Sheet<dim>> sheets;

    /** Its place among the sheets. */
    std::optional<unsigned int> axis;

    /** See WallData. */
    const WallFunction<dim> condition;

    /** Points that are closer than this are the same. */
    const double round_off;

  private:
    void
    join_ends();

    std::vector<std::array<End, 2>> ends;
    Projection<dim>                 projection;
  };
} // namespace comoving
