#pragma once

#include <comoving/geometry/shapes/zero_set/zero_set.h>
#include <comoving/input/slope_bounds.h>
#include <comoving/numerics/box.h>

#include <queue>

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

    /** The other members are about the last box whose side was unknown. */
    Side
    side_of(const Box<dim> &box);

    std::array<Interval, dim> gradient;

    /** Whether the function rises along every ray from @p eye. */
    bool
    rises_away_from(const Point<dim> &eye);

    /**
     * Whether taking off one half after the other shows all of a @p box to be
     * outside. Even boxes alone would be without number beside a plane or a
     * line on which terms cancel.
     */
    bool
    is_outside_by_halves(Box<dim> box);

  private:
    /** As if the Field had no scope. */
    Side
    side_of_expression(const Box<dim> &box);

    const Field<dim>       &f;
    SlopeBounds             bounds;
    std::array<Interval, 4> arguments = {};
  };

  /** How far a search looks, and how closely, around what it found first. */
  template <int dim>
  struct Horizon
  {
    /** In sizes of that part. Further off, round-off is as large as it. */
    static constexpr double reach = 1e12;

    /** In finest() diagonals. Every corner leaves such boxes undecided. */
    static constexpr double tiny = 10;

    /** The diagonal of a box, over the size plus its distance. */
    double
    apparent_size(const Box<dim> &box) const;

    /** The diagonal below which boxes around @p point are not divided. */
    double
    finest(const Point<dim> &point) const;

    /** The warning about boxes that could not be decided; not about none. */
    std::string
    describe_doubts(const std::vector<Box<dim>> &boxes) const;

    /** The warning about a region without end, which holds @p place. */
    static std::string
    describe_endless(const Point<dim> &place);

    Point<dim> center;
    double     size;
  };

  /** A queue of parts of space, each after its Horizon::apparent_size(). */
  template <typename Part, typename Task = std::pair<double, Part>>
  struct LargestFirst
    : std::priority_queue<Task,
                          std::vector<Task>,
                          bool (*)(const Task &, const Task &)>
  {
    LargestFirst()
      : LargestFirst::priority_queue(
          [](const Task &a, const Task &b) { return a.first < b.first; })
    {}
  };
} // namespace comoving::zero_set
