#pragma once

namespace comoving
{
  /** Entries with the same row and column add up. */
  struct MatrixEntry
  {
    int    row;
    int    column;
    double value;
  };
} // namespace comoving
