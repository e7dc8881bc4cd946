(** ** Constraints: what the laws of probability and the axioms say of given instances *)

Inductive sign := Zero | NotBelowZero | AboveZero.
Definition fact := (sign * form)%type.

(** The case of an axiom that a constraint is about. *)
Inductive case :=
  | Pair (i k : nat)
  | Lie (i : nat) (bids : qtable)
  | Outcome (a : allocation) (w : breach)
  | Trade (givers : list holding) (trade : list (holding * Q))
  | Waste (o : owner) (j : nat)
  | Rival (b : allocation) (i : nat) (level : Q).

Inductive constraint :=
  | Total (v : qtable) (j : nat)
  | Flow (v : qtable) (next : list Q) (a : allocation)
  | Marginal (v : qtable) (o : owner) (j : nat)
  | Instance (place : nat) (v : qtable) (x : case).

(** A constraint gives some alternatives, of which one is true. Where it does not apply, it says that 0 = 0. *)
Definition nothing : list fact := [(Zero, [])].
Definition provided (test : bool) (alternatives : list fact) := if test then alternatives else nothing.

Definition margin s (f : Q) has due :=
  match items_are s with goods => less_of has (times f due) | chores => less_of (times f due) has end.

Definition comparison_facts s b has due : list fact :=
  match b with
  | Exactly f => [(NotBelowZero, margin s f has due)]
  | Beyond f =>
      provided (never_negative due)
        [(if has_positive_constant due then AboveZero else NotBelowZero, margin s f has due)]
  end.

Definition same_bids (u v : qtable) i k (some_items : list nat) :=
  forallb (fun j => Qeq_bool (qentry v i j) (qentry u k j)) some_items.

Definition is_misreport s i (u v : qtable) :=
  is_agent s i && is_within s (domain s) u && is_within s (lies s) v && (length v =? length u) &&
  forallb (fun k => (k =? i) || same_bids u v k k (items u)) (everyone s).

Definition lie_facts s c x i (u v : qtable) : list fact :=
  let j := (length u - 1)%nat in
  let honest := chance_form s c u (Some i) j in
  let lying := chance_form s c v (Some i) j in
  let only_last := same_bids u v i i (seq 0 j) in
  let no_gain :=
    comparison_facts s (Exactly 1) (weighted_form s c u i (qentry u i)) (weighted_form s c v i (qentry u i)) in
  match x with
  | Sp => no_gain
  | Osp => provided only_last no_gain
  | Step => provided (only_last && (j <? length u))
      (if Qeq_bool (qentry v i j) 0 then [(Zero, less_of [] lying)]
       else if Qeq_bool (qentry u i j) 0 then [(Zero, less_of [] honest)]
       else provided (less 0 (qentry u i j) && less 0 (qentry v i j)) [(Zero, less_of honest lying)])
  | Memoryless => provided (Qeq_bool (qentry v i j) (qentry u i j) && (j <? length u)) [(Zero, margin s 1 honest lying)]
  | _ => nothing
  end.

Definition ex_ante_facts s c x b (v : qtable) (about : case) : list fact :=
  let expects i k := weighted_form s c v k (qentry v i) in
  let has_no_chance (h : holding) := (NotBelowZero, less_of [] (chance_form s c v (fst h) (snd h))) in
  match x, about with
  | Efa, Pair i k => provided (rivals s i k) (comparison_facts s b (expects i i) (expects i k))
  | Sefa, Pair i k => provided (rivals s i k)
      (comparison_facts s (Exactly 1) (weighted_form s c v i (fun j => qlikes v k j * qentry v i j)%Q) (expects i k))
  | Proportional, Pair i _ => provided (is_agent s i) (comparison_facts s b (expects i i) (constant (qshare s v i)))
  | Ete, Pair i k => provided (rivals s i k && same_bids v v i k (items v))
      (comparison_facts s (Exactly 1) (expects i i) (expects k k))
  | Pea, Trade givers trade =>
      provided (improves s v givers trade && forallb (fun h => snd h <? length v) givers) (map has_no_chance givers)
  | Stays class, Waste o j => provided ((j <? length v) && negb (allowed class (nth j v []) o)) [has_no_chance (o, j)]
  | Welfare, Rival best _ _ => provided (is_allocation s (length v) best)
      (comparison_facts s b (flat_map (fun i => expects i i) (everyone s))
                            (constant (qsum (everyone s) (fun i => qvalue v i (bundle best i)))))
  | Egalitarian, Rival best i level =>
      provided (is_allocation s (length v) best && is_agent s i &&
                forallb (fun k => qno_worse s (qvalue v k (bundle best k)) level) (everyone s))
        (comparison_facts s b (expects i i) (constant level))
  | _, _ => nothing
  end.

Definition facts s c (axioms : list axiom) (x : constraint) : list fact :=
  match x with
  | Total v j => provided (is_table s v && (j <? length v))
      [(Zero, less_of (flat_map (fun o => chance_form s c v o j) (owners s)) (constant 1))]
  | Flow v next a => provided (is_table s (v ++ [next]) && is_allocation s (length v) a)
      [(Zero, less_of (flat_map (fun o => probability_form s c (v ++ [next]) (a ++ [o])) (owners s))
                      (probability_form s c v a))]
  | Marginal v o j => provided (is_table s v && (j <? length v))
      [(Zero, less_of (flat_map (fun a => if same (owner_of a j) o then probability_form s c v a else [])
                                (allocations s (length v)))
                      (chance_form s c v o j))]
  | Instance place v (Outcome a w) =>
      provided (is_table s v && is_allocation s (length v) a && ruled_out s axioms place v a w)
        [(NotBelowZero, less_of [] (probability_form s c v a))]
  | Instance place v about =>
      match nth_error axioms place, about with
      | Some (x, _), Lie i bids => provided (is_misreport s i v bids) (lie_facts s c x i v bids)
      | Some (x, b), _ => provided (is_within s (domain s) v) (ex_ante_facts s c x b v about)
      | None, _ => nothing
      end
  end.

Lemma same_bids_sound u v i k l :
  same_bids u v i k l = true -> forall j, In j l -> entry (reals v) i j = entry (reals u) k j.
Proof. unfold same_bids. intros ? j item. test_at item. now decode. Qed.

Lemma is_misreport_sound s i u v : is_misreport s i u v = true -> misreport s i (reals u) (reals v).
Proof.
  intros [[[[? ?%is_within_sound]%andb_prop [? ?]%is_within_sound]%andb_prop ?]%andb_prop others]%andb_prop. decode.
  unfold misreport. rewrite !length_reals, items_reals. do 5 (split; [easy|]). intros k j agent item ?. test_at agent.
  destruct (Nat.eqb_spec k i); [easy|]. eapply same_bids_sound; eauto.
Qed.

#[local] Hint Rewrite eval_nil eval_constant eval_app eval_times eval_less_of : real.

Section Truth.
Variables (s : setting) (c : class) (M : mechanism).
Hypotheses (is_online : online s M) (member : in_class s c M).

Definition is_true (x : fact) :=
  let y := eval s M (snd x) in match fst x with Zero => y = 0 | NotBelowZero => 0 <= y | AboveZero => 0 < y end.

Lemma nothing_true : Exists is_true nothing.
Proof. now left. Qed.

Lemma provided_true test l : (test = true -> Exists is_true l) -> Exists is_true (provided test l).
Proof. destruct test; simpl; auto using nothing_true. Qed.

Ltac suppose := apply provided_true; unfold rivals; intros; decode.
Ltac only_fact := left; unfold is_true; cbn [fst snd]; autorewrite with real.

Lemma comparison_true b alpha has due :
  admits s b alpha -> matches s alpha (eval s M has) (eval s M due) -> Exists is_true (comparison_facts s b has due).
Proof.
  unfold admits, matches, comparison_facts, margin. destruct b; intros.
  - destruct (items_are s); subst; only_fact; lra.
  - apply provided_true. intros [? strict]%(sign_sound s M is_online).
    destruct has_positive_constant; [specialize (strict eq_refl)|]; destruct (items_are s); only_fact; nra.
Qed.

Lemma eval_expected u v i k : well_formed s (reals v) -> length v = length u ->
  eval s M (weighted_form s c v k (qentry u i)) = expected (reals u) (chances s M (reals v)) i k.
Proof.
  intros ? size. rewrite (eval_weighted _ _ _ is_online member _ _ _ (entry (reals u) i)) by auto using real_entry.
  unfold expected, items. now rewrite !length_reals, size.
Qed.

Lemma lie_facts_true x alpha i u v :
  property s x alpha M -> misreport s i (reals u) (reals v) -> Exists is_true (lie_facts s c x i u v).
Proof.
  intros holds lie. pose proof lie as (_ & [? _] & ? & _ & size & _). rewrite !length_reals in size.
  assert (only_last : same_bids u v i i (seq 0 (length u - 1)) = true -> sincere_so_far i (reals u) (reals v)).
  { intros unchanged j. unfold last_item. rewrite length_reals. intros.
    apply (same_bids_sound _ _ _ _ _ unchanged), in_seq. lia. }
  destruct x; try apply nothing_true; specialize (holds _ _ _ lie); unfold lie_facts; try suppose;
    unfold last_item in holds; cbv zeta in holds; rewrite ?in_items, ?length_reals in holds.
  - apply (comparison_true _ _ _ _ (admits_1 s)). now rewrite !eval_expected.
  - apply (comparison_true _ _ _ _ (admits_1 s)). rewrite !eval_expected by easy. now apply holds, only_last.
  - destruct holds as (truth_0 & bid_0 & equal); auto.
    destruct (Qeq_bool (qentry v _ _) 0) eqn:?; [|destruct (Qeq_bool (qentry u _ _) 0) eqn:?; [|suppose]];
      decode; only_fact; rewrite !eval_chance by (easy || lia); [rewrite bid_0 | rewrite truth_0 | rewrite equal]; lra.
  - unfold margin. destruct (items_are s); only_fact; rewrite !eval_chance, holds by (easy || lia); lra.
Qed.

Lemma ex_ante_facts_true x b alpha v about : admits s b alpha -> property s x alpha M -> instance s (reals v) ->
  Exists is_true (ex_ante_facts s c x b v about).
Proof.
  intros A holds inside. pose proof (proj1 inside) as formed.
  destruct x; try apply nothing_true; destruct about; try apply nothing_true; specialize (holds _ inside);
    unfold ex_ante_facts; suppose.
  - apply (comparison_true _ _ _ _ A). rewrite !eval_expected by easy. now apply holds.
  - apply (comparison_true _ _ _ _ (admits_1 s)). rewrite eval_expected by easy.
    erewrite eval_weighted by (try (intros; autorewrite with real; reflexivity); easy). now apply holds.
  - eapply improves_sound in holds; [| eassumption |].
    + apply Exists_exists in holds as (h & giver & ?). apply Exists_map, Exists_exists. exists h. split; [easy|].
      test_at giver. decode. unfold is_true. cbn [fst snd]. autorewrite with real. rewrite eval_chance by easy. lra.
    + intros j ?. split; [intros; now apply chances_nonneg | apply chances_total; now rewrite ?length_reals].
  - apply (comparison_true _ _ _ _ A). rewrite eval_expected, eval_constant, real_share, <- items_reals by easy.
    now apply holds.
  - apply (comparison_true _ _ _ _ (admits_1 s)). rewrite !eval_expected, (holds i k); try easy.
    + unfold matches. destruct (items_are s); lra.
    + rewrite items_reals. now apply same_bids_sound.
  - apply (comparison_true _ _ _ _ A). erewrite eval_sum by (intros; now apply eval_expected).
    erewrite eval_constant, real_sum by (intros; apply real_value). apply holds. now rewrite length_reals.
  - apply (comparison_true _ _ _ _ A). rewrite eval_expected, eval_constant by easy.
    eapply holds; [rewrite length_reals; eassumption | | easy].
    intros k agent. test_at agent. rewrite <- real_value. now apply no_worse_sound.
  - only_fact. rewrite eval_chance by easy. destruct (Rlt_dec 0 (chances s M (reals v) o j)) as [held|]; [|lra].
    apply holds in held; [|now rewrite in_items, length_reals]. rewrite item_reals in held.
    apply allowed_complete in held. now rewrite held in *.
Qed.

Lemma facts_true axioms x : Forall (has s M) axioms -> Exists is_true (facts s c axioms x).
Proof.
  intros all. destruct x as [v j | v next a | v o j | place v about]; unfold facts.
  - apply provided_true. intros [?%is_table_sound ?]%andb_prop. decode. only_fact.
    erewrite eval_sum by (intros; now apply eval_chance). rewrite chances_total; rewrite ?length_reals; auto. lra.
  - apply provided_true. intros [formed%is_table_sound listed%is_allocation_sound]%andb_prop. only_fact.
    rewrite (eval_sum _ _ _ _ (fun o => M (reals (v ++ [next])) (a ++ [o]))); cycle 1.
    { intros o ?. apply eval_probability; auto. rewrite length_snoc. apply in_flat_map.
      exists a. auto using (in_map (fun o => a ++ [o])). }
    rewrite reals_snoc in *. rewrite eval_probability by (try apply Forall_app in formed; easy).
    apply Rminus_diag_eq, (proj2 (proj2 is_online)); [easy | now rewrite length_reals].
  - apply provided_true. intros [?%is_table_sound ?]%andb_prop. decode. only_fact. rewrite eval_chance by easy.
    apply Rminus_diag_eq. unfold chances. rewrite length_reals. apply eval_sum. intros a ?.
    destruct same; [now apply eval_probability | easy].
  - destruct about as [| | a w | | |].
    3: { apply provided_true. intros [[?%is_table_sound ?]%andb_prop never%(ruled_out_sound _ M)]%andb_prop; [|easy].
         decode. only_fact. rewrite eval_probability, (never_returned s M) by (rewrite ?length_reals; easy). lra. }
    all: destruct nth_error as [[x bound]|] eqn:found; [apply provided_true | apply nothing_true];
      destruct (proj1 (Forall_forall _ _) all _ (nth_error_In _ _ found)) as (alpha & ? & ?);
      first [ intros ?%is_misreport_sound; now apply (lie_facts_true _ alpha)
            | intros ?%is_within_sound; now apply (ex_ante_facts_true _ _ alpha) ].
Qed.

End Truth.
