#pragma once

#include <comoving/geometry/numerics/box.h>
#include <comoving/geometry/shapes/zero_set/zero_set.h>
#include <comoving/input/slope_bounds.h>

namespace comoving::zero_set
{


  /** What is certain of a Field throughout a box. */
  template <int dim>
  class BoxSurvey
  {
  public:
    /** @p f must outlive this object. */
    explicit BoxSurvey(const Field<dim> &f);

    enum class Side
    {
      inside,
      outside,
      unknown
    };

    /** The other functions are about the last box whose side was unknown. */
    Side
    side_of(const Box<dim> &box);

    const std::array<Interval, dim> &
    gradient() const
    {
      return partials;
    }

    /** Whether the function rises along every ray from @p eye. */
    bool
    rises_away_from(const Point<dim> &eye);

  private:
    const Field<dim>         &f;
    SlopeBounds               bounds;
    std::array<Interval, 4>   arguments = {};
    std::array<Interval, dim> partials;
  };

  /** How far a search looks, and how closely, around what it found first. */
  template <int dim>
  struct Horizon
  {
    /** In sizes of that part. Further off, round-off is as large as it. */
    static constexpr double reach = 1e12;

    /** The diagonal of a box, over the size plus its distance. */
    double
    apparent_size(const Box<dim> &box) const;

    /** The diagonal below which boxes around @p point are not divided. */
    double
    finest(const Point<dim> &point) const;

    /** The warning about boxes that could not be decided; not about none. */
    std::string
    describe_doubts(const std::vector<Box<dim>> &boxes) const;

    Point<dim> center;
    double     size;
  };

  /** The warning about a region without end, which holds @p place. */
  template <int dim>
  std::string
  describe_endless(const Point<dim> &place);
} // namespace comoving::zero_set
