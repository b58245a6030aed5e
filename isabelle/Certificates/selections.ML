(* Reads a field of a state that steps have updated. Isabelle's own procedure for records proves a
   new equation at each read, which takes longer than all the rest of an obligation. Here it is asked
   once for each field and each kind of update. *)

signature SELECTIONS =
sig
  val is_read: term -> bool
  val remembering: conv -> Proof.context -> Proof.context
  val proc: Proof.context -> cterm -> thm option
end

structure Selections: SELECTIONS =
struct

fun is_update (Const (name, _) $ _ $ _) = String.isSuffix "_update" name
  | is_update _ = false

fun is_changed (Const (\<^const_name>\<open>If\<close>, _) $ _ $ yes $ no) = is_changed yes orelse is_changed no
  | is_changed state = is_update state

fun is_read (Const _ $ state) = is_changed state
  | is_read _ = false

(*For a field and an update, the rule that takes the read past the update.*)
structure Rules = Proof_Data(type T = term * term -> thm option fun init _ = K NONE)

(*derive is Isabelle's procedure.*)
fun remembering derive ctxt =
  let
    val known = Unsynchronized.ref (Termtab.empty: thm option Termtab.table)
    fun general_read (field, update) =
      let val types = take 2 (binder_types (fastype_of update))
      in field $ list_comb (update, map_index (fn (k, T) => Var (("x", k), T)) types) end
    fun rule pair =
      let val read = general_read pair in
        (case Termtab.lookup (! known) read of
          SOME result => result
        | NONE =>
            let
              val eq = derive (Thm.cterm_of ctxt read)
              val result = if Thm.term_of (Thm.rhs_of eq) aconv read then NONE else SOME eq
            in Unsynchronized.change known (Termtab.update (read, result)); result end)
      end
  in Rules.put rule ctxt end

fun proc ctxt ct =
  (case Thm.term_of ct of
    (field as Const _) $ (state as update $ _ $ _) =>
      if is_update state then Rules.get ctxt (field, update) else NONE
  | _ => NONE)

end
