#pragma once

#include <comoving/geometry/surface.h>
#include <comoving/schemes/field_state.h>

#include <string>
#include <vector>

namespace comoving
{
  /** Where the nodes of the moving boundary were at the last few times, and
   * what the model's field was. */
  template <int dim>
  struct History
  {
    struct Moment
    {
      /** How long ago it was. */
      double age;

      /** From where each node is now to where it was. */
      std::vector<Tensor<1, dim>> offsets;
    };

    /** Takes in a step with its new @p field, and keeps at most @p capacity
     * moments. */
    void
    advance(double                             step_size,
            const std::vector<Tensor<1, dim>> &displacements,
            std::size_t                        capacity,
            const FieldPast                   &field = {});

    /** At most @p n of them. */
    FieldPast
    latest_fields(const std::size_t n) const
    {
      return {fields.begin(), fields.begin() + std::min(n, fields.size())};
    }

    /** For a new mesh: each node of @p to takes the past of the nearest point
     * of @p from. The `fields` are left out. */
    History
    transferred(const Surface<dim> &from, const Surface<dim> &to) const;

    /** The record of a checkpoint, without the `fields`. */
    std::string
    to_bytes() const;

    /** Empty, so that the scheme starts afresh, if @p bytes are. */
    static History
    from_bytes(const std::string &bytes, unsigned int n_nodes);

    /** The latest comes first. The present is not among them. */
    std::vector<Moment> moments;

    /** Of the next step; at most one more than there are moments. */
    unsigned int order = 1;

    /** At the present and at each moment. */
    FieldPast fields = {};
  };
} // namespace comoving
