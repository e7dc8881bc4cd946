(** ** An adversary's strategy

    Some owner of each next item has a positive probability, so a mechanism that tosses coins does not escape. *)

Inductive strategy :=
  | Offer (bids : list Q) (reply : owner -> strategy)
  | Broken (place : nat) (w : breach)
  | Unreached.

Definition offer bids (by_agent : list strategy) (if_discarded : strategy) :=
  Offer bids (fun o => match o with Some i => nth i by_agent Unreached | None => if_discarded end).

Fixpoint wins s c axioms (v : qtable) (a : allocation) (plan : strategy) : bool :=
  match plan with
  | Offer bids reply =>
      is_item s bids &&
      forallb (fun o => if allowed c bids o then wins s c axioms (v ++ [bids]) (a ++ [o]) (reply o) else true)
        (owners s)
  | Broken place w => ruled_out s axioms place v a w
  | Unreached => false
  end.

Lemma some_reply s c M v a next : online s M -> in_class s c M -> well_formed s (v ++ [next]) -> returns s M v a ->
  exists o, In o (owners s) /\ may_get c next o /\ returns s M (v ++ [next]) (a ++ [o]).
Proof.
  intros (_ & _ & flow) member formed [listed likely]. rewrite <- (flow v next a) in likely by easy.
  apply sum_positive in likely as (o & ? & ?). apply in_allocations in listed as [size ?].
  assert (returned : returns s M (v ++ [next]) (a ++ [o])).
  { split; [|easy]. apply in_allocations. rewrite !length_snoc, Forall_app. auto. }
  exists o. split; [|split]; auto. specialize (member _ _ (length v) formed returned).
  rewrite nth_middle, in_items, length_snoc, <- size, owner_of_last in member. auto.
Qed.

Theorem strategy_sound s c axioms plan M :
  wins s c axioms [] [] plan = true -> online s M -> in_class s c M -> Forall (has s M) axioms -> False.
Proof.
  intros won is_online member all.
  enough (never : forall v a, is_table s v = true -> wins s c axioms v a plan = true -> ~ returns s M (reals v) a).
  { apply (never [] []); auto. destruct is_online as [start _]. split; simpl; [auto | lra]. }
  clear won.
  induction plan as [bids reply IH | |]; simpl; intros v a formed won; [| eauto using ruled_out_sound | easy].
  apply andb_prop in won as [item won]. intros returned.
  assert (longer : is_table s (v ++ [bids]) = true)
    by (unfold is_table in *; rewrite forallb_app; simpl; now rewrite formed, item).
  pose proof (is_table_sound _ _ longer) as real_table. rewrite reals_snoc in real_table.
  destruct (some_reply _ _ _ _ _ _ is_online member real_table returned) as (o & listed & may%allowed_complete & ?).
  test_at listed. rewrite may in won. apply (IH o _ _ longer won). now rewrite reals_snoc.
Qed.
